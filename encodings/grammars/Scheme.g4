// The data of Scheme, of which its programs are made.
grammar Scheme;

program: datum* EOF;
datum
    : ATOM
    | STRING
    | CHARACTER
    | ('(' | '#(') (datum+ ('.' datum)?)? ')'
    | '[' datum* ']'
    | ('\'' | '`' | ',' | ',@' | '#\'' | '#`' | '#,' | '#,@' | '#;') datum
    ;

BLOCK_COMMENT: '#|' (BLOCK_COMMENT | .)*? '|#' -> skip;
CHARACTER: '#\\' . [a-zA-Z0-9]*;
ATOM: ~[ \t\r\n\f()[\]";'`,]+;
STRING: '"' (~["\\] | '\\' .)* '"';
COMMENT: ';' ~[\r\n]* -> skip;
SPACE: [ \t\r\n\f]+ -> skip;
