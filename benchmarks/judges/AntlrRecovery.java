// Prints what ANTLR's own error recovery makes of each text: milliseconds, the first error's line or 0, and in Base64 the
// tokens that the tree then has, less those that were skipped and with those that were invented.
// usage: java -cp ANTLR.jar:CLASSES AntlrRecovery.java < one text a line, in Base64
// CLASSES holds Java8Lexer and Java8Parser, as ANTLR generates them.

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.tree.*;

public class AntlrRecovery {
    static int firstLine;

    static final ANTLRErrorListener LISTENER = new BaseErrorListener() {
        @Override
        public void syntaxError(Recognizer<?, ?> by, Object at, int line, int column, String why, RecognitionException cause) {
            firstLine = firstLine == 0 ? line : firstLine;
        }
    };

    static ParseTree parse(String text) {
        firstLine = 0;
        Java8Lexer lexer = new Java8Lexer(CharStreams.fromString(text));
        Java8Parser parser = new Java8Parser(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> recognizer : new Recognizer<?, ?>[] {lexer, parser}) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(LISTENER);
        }
        return parser.compilationUnit();
    }

    static void write(ParseTree tree, StringBuilder out) {
        if (tree instanceof TerminalNode leaf) {
            Token token = leaf.getSymbol();
            if (token.getTokenIndex() < 0) {
                String literal = Java8Parser.VOCABULARY.getLiteralName(token.getType());
                out.append(literal == null ? "_" : literal.substring(1, literal.length() - 1)).append(' ');
            } else if (!(leaf instanceof ErrorNode) && token.getType() != Token.EOF) {
                out.append(token.getText()).append(' ');
            }
        }
        for (int child = 0; child < tree.getChildCount(); child++) {
            write(tree.getChild(child), out);
        }
    }

    public static void main(String[] arguments) throws Exception {
        List<String> texts = new BufferedReader(new InputStreamReader(System.in))
                .lines()
                .map(line -> new String(Base64.getDecoder().decode(line), StandardCharsets.UTF_8))
                .toList();
        // The JVM compiles, and ANTLR fills its caches, before anything is timed.
        texts.subList(0, texts.size() / 4).forEach(AntlrRecovery::parse);
        for (String text : texts) {
            long began = System.nanoTime();
            ParseTree tree = parse(text);
            double milliseconds = (System.nanoTime() - began) / 1e6;
            StringBuilder tokens = new StringBuilder();
            write(tree, tokens);
            String encoded = Base64.getEncoder().encodeToString(tokens.toString().getBytes(StandardCharsets.UTF_8));
            System.out.println(milliseconds + "," + firstLine + "," + encoded);
        }
    }
}
