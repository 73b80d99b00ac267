%gramend lexicon 1
# Richard Moot's example "moons which Galileo discovered", and a little more English for the Lambek calculus.
%notation argument-first
%goal s
%goal n

moons => n {moon}
planet => n
astronomer => n
telescope => n
Galileo => np
Jupiter => np
the => np/n
which => (n\n)/(s/np) {\Q P y.(P(y) & Q(y))}
which => (n\n)/(np\s) {\Q P y.(P(y) & Q(y))}
discovered => (np\s)/np {\object subject.discover(subject, object)}
saw => (np\s)/np {\object subject.see(subject, object)}
orbit => (np\s)/np {\object subject.orbit(subject, object)}
every => (s/(np\s))/n {\P Q.all x.(P(x) -> Q(x))}
some => ((s/np)\s)/n {\P Q.exists x.(P(x) & Q(x))}
with => (n\n)/np {\y P x.(P(x) & with(x, y))}
with => ((np\s)\(np\s))/np {\y P x.using(P(x), y)}
