// Lua 5.4, after section 9 of its reference manual.
grammar Lua;

chunk: block EOF;
block: statement* ('return' expressions? ';'?)?;

statement
    : ';'
    | variable (',' variable)* '=' expressions
    | call
    | '::' NAME '::'
    | 'break'
    | 'goto' NAME
    | 'do' block 'end'
    | 'while' expression 'do' block 'end'
    | 'repeat' block 'until' expression
    | 'if' expression 'then' block ('elseif' expression 'then' block)* ('else' block)? 'end'
    | 'for' NAME '=' expression ',' expression (',' expression)? 'do' block 'end'
    | 'for' names 'in' expressions 'do' block 'end'
    | 'function' NAME ('.' NAME)* (':' NAME)? body
    | 'local' 'function' NAME body
    | 'local' local (',' local)* ('=' expressions)?
    ;
local: NAME ('<' NAME '>')?;
names: NAME (',' NAME)*;
body: '(' (names (',' '...')? | '...')? ')' block 'end';

expressions: expression (',' expression)*;
expression
    : <assoc=right> expression '^' expression
    | ('not' | '#' | '-' | '~') expression
    | expression ('*' | '/' | '//' | '%') expression
    | expression ('+' | '-') expression
    | <assoc=right> expression '..' expression
    | expression ('<<' | '>>') expression
    | expression '&' expression
    | expression '~' expression
    | expression '|' expression
    | expression ('<' | '>' | '<=' | '>=' | '~=' | '==') expression
    | expression 'and' expression
    | expression 'or' expression
    | ('nil' | 'false' | 'true' | '...' | NUMBER | STRING | 'function' body | table | head suffix*)
    ;
head: NAME | '(' expression ')';
suffix: index | invocation;
index: '[' expression ']' | '.' NAME;
invocation: (':' NAME)? ('(' expressions? ')' | table | STRING);
variable: NAME | head suffix* index;
call: head suffix* invocation;
table: '{' (field ((',' | ';') field)* (',' | ';')?)? '}';
field: ('[' expression ']' '=' | NAME '=')? expression;

NAME: [a-zA-Z_] [a-zA-Z0-9_]*;
NUMBER: ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)? | '0' [xX] [0-9a-fA-F.]+ ([pP] [+-]? [0-9]+)?;
STRING: '"' (~["\\\r\n] | '\\' .)* '"' | '\'' (~['\\\r\n] | '\\' .)* '\'' | '[' LEVEL ']';
fragment LEVEL: '=' LEVEL '=' | '[' .*? ']';
LONG_COMMENT: '--[' LEVEL ']' -> channel(HIDDEN);
COMMENT: ('--' | '#!') ~[\r\n]* -> channel(HIDDEN);
SPACE: [ \t\r\n\f]+ -> skip;
