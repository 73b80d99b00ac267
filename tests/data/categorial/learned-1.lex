%gramend lexicon 1
%notation result-first
%goal s:dcl
%goal s:q
%goal s:wq
%goal s:intj
%goal s:b\np
%change n => np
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
%change s:to\np => (s\np)\(s\np)
. => period
. => .
Cafés => n
Dogs => n
O'Hara => n
The => np/n
bark => s:dcl\np @ 2
bark => n
is => (s:dcl\np)/(s:adj\np)
naïve => s:adj\np
peels => s:dcl\np
