% Written for these tests, in Grail's format. The adjective modifies the whole of "tasse de thé".
proof(1, rule(dl, p(0,p(0,tasse,p(0,de,thé)),bleue), lit(n)-appl(word(4),appl(appl(word(1),word(2)),word(0))), [
   rule(dl, p(0,tasse,p(0,de,thé)), lit(n)-appl(appl(word(1),word(2)),word(0)), [
      rule(axiom, tasse, lit(n)-word(0), []),
      rule(dr, p(0,de,thé), dl(0,lit(n),lit(n))-appl(word(1),word(2)), [
         rule(axiom, de, dr(0,dl(0,lit(n),lit(n)),lit(n))-word(1), []),
         rule(axiom, thé, lit(n)-word(2), [])
         ])
      ]),
   rule(axiom, bleue, dl(0,lit(n),lit(n))-word(4), [])
   ])).
