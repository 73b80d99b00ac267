// Style sheets, as far as their syntax is the same for every property.
grammar Css;
options { caseInsensitive = true; }

sheet: item* EOF;
item: style | '@import' value ';' | AT_WORD query? (';' | '{' (item* | declarations) '}');
query: (term | '(' WORD ':' value ')' | '(' query ')' | ',')+;
style: selector (',' selector)* '{' declarations '}';
selector: ('>' | '+' | '~')? part (('>' | '+' | '~')? part)*;
part: WORD | HASH | NUMBER | '*' | '.' WORD | ':' ':'? pseudo | '[' WORD (MATCH (WORD | STRING) WORD?)? ']';
pseudo: WORD | FUNCTION (selector | STRING) (',' selector)* ')';
declarations: (declaration? ';')* declaration?;
declaration: '*'? WORD ':' value ('!' 'important')?;
value: term ((',' | '/' | '*' | '+' | '-')? term)*;
term: WORD | NUMBER | STRING | HASH | URL | FUNCTION value? ')' | '(' value ')';

URL: 'url(' ~["')]* ')';
FUNCTION: WORD '(';
AT_WORD: '@' WORD;
HASH: '#' LETTER+;
MATCH: [~|^$*]? '=';
NUMBER: [+-]? ([0-9]+ | [0-9]* '.' [0-9]+) ('%' | [a-z]+)?;
WORD: '-'* ([a-z_] | '\\' .) LETTER*;
fragment LETTER: [a-z0-9_\-] | '\\' .;
STRING: '"' (~["\\\n] | '\\' .)* '"' | '\'' (~['\\\n] | '\\' .)* '\'';
COMMENT: '/*' .*? '*/' -> skip;
SPACE: [ \t\r\n]+ -> skip;
