%gramend lexicon 1
# Moot's "concert de piano gratuit". The vectors in concert.vec are made up to have the paper's four similarities.
%notation argument-first
%goal n

concert => n
de => (n\n)/n
piano => n
gratuit => n\n
