// XML's elements. That an end tag has its start tag's name is beyond a context-free grammar.
parser grammar Xml;
options { tokenVocab = XmlLexer; }

document: (INSTRUCTION | DOCUMENT_TYPE)* element INSTRUCTION* EOF;
element: '<' NAME attribute* ('/>' | '>' content* '</' NAME '>');
attribute: NAME '=' VALUE;
content: element | TEXT | REFERENCE | INSTRUCTION;
