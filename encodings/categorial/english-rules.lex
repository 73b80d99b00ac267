%gramend lexicon 1
# The goals and type changes that go with English CCG supertags. This file is built into the binary, for CoNLL
# corpora and tagged input, which have only the categories of words.
%notation result-first

%goal s:dcl
%goal s:q
%goal s:wq
%goal s:intj
# Imperatives.
%goal s:b\np

# Bare nouns and names.
%change n => np

# Reduced relative clauses: "a man [walking home]", "something [to eat]", "the book [she wrote]".
%change s:ng\np => np\np
%change s:pss\np => np\np
%change s:adj\np => np\np
%change s:ng\np => n\n
%change s:pss\np => n\n
%change s:adj\np => n\n
%change s:to\np => n\n
%change (s:to\np)/np => n\n
%change s:dcl/np => n\n
%change s:dcl/np => np\np

# Clauses of purpose: "she came [to help]".
%change s:to\np => (s\np)\(s\np)
