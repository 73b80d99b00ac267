// Prints whether ANTLR's interpreter reads each text to its end without an error.
// usage: java -cp ANTLR.jar AntlrVerdicts.java GRAMMAR START [LEXER] < one text a line, in Base64

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.misc.ParseCancellationException;
import org.antlr.v4.tool.Grammar;

public class AntlrVerdicts {
    public static void main(String[] arguments) throws Exception {
        Grammar lexerGrammar = Grammar.load(arguments[arguments.length > 2 ? 2 : 0]);
        Grammar grammar = lexerGrammar;
        if (arguments.length > 2) {
            grammar = new Grammar(arguments[0], Files.readString(Path.of(arguments[0])), lexerGrammar, null) {
                @Override
                public void importTokensFromTokensFile() {}
            };
        }
        ANTLRErrorListener giveUp = new BaseErrorListener() {
            @Override
            public void syntaxError(Recognizer<?, ?> by, Object at, int line, int column, String why, RecognitionException cause) {
                throw new ParseCancellationException();
            }
        };
        Lexer lexer = lexerGrammar.createLexerInterpreter(CharStreams.fromString(""));
        ParserInterpreter parser = grammar.createParserInterpreter(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> recognizer : new Recognizer<?, ?>[] {lexer, parser}) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(giveUp);
        }
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null; ) {
            String text = new String(Base64.getDecoder().decode(line), StandardCharsets.UTF_8);
            try {
                lexer.setInputStream(CharStreams.fromString(text));
                parser.setTokenStream(new CommonTokenStream(lexer));
                parser.parse(grammar.getRule(arguments[1]).index);
                System.out.println(parser.getCurrentToken().getType() == Token.EOF);
            } catch (RuntimeException refusal) {
                System.out.println(false);
            }
        }
    }
}
