% Written for these tests, in LinearOne's format.
lex(each, (s/(np\s))/n, lambda(N,lambda(V,quant(forall,Y,bool(appl(N,Y),->,appl(V,Y)))))).
lex('café', n, cafe).
lex(closed, dl(0,np,s), close).
