// The tokens of XML. Inside a tag they are others than outside, which takes a mode.
lexer grammar XmlLexer;

COMMENT: '<!--' .*? '-->' -> channel(HIDDEN);
INSTRUCTION: '<?' .*? '?>';
DOCUMENT_TYPE: '<!DOCTYPE' (~[[>] | '[' .*? ']')* '>';
DATA: '<![CDATA[' -> more, pushMode(SECTION);
END_OPEN: '</' -> pushMode(TAG);
OPEN: '<' -> pushMode(TAG);
REFERENCE: '&' '#'? [a-zA-Z0-9._]+ ';';
BLANK: [ \t\r\n]+ -> skip;
TEXT: ~[<&]+;

mode SECTION;
SECTION_END: ']]>' -> type(TEXT), popMode;
SECTION_TEXT: . -> more;

mode TAG;
CLOSE: '>' -> popMode;
EMPTY_CLOSE: '/>' -> popMode;
EQUALS: '=';
VALUE: '"' ~[<"]* '"' | '\'' ~[<']* '\'';
NAME: [\p{L}_:] [\p{L}0-9_:.-]*;
SPACE: [ \t\r\n]+ -> skip;
