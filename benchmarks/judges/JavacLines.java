// Prints the line of the first error that javac's parser finds in each text, or 0.
// usage: java JavacLines.java < one text a line, in Base64

import com.sun.source.util.JavacTask;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import javax.tools.*;

public class JavacLines {
    public static void main(String[] arguments) throws Exception {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        JavaFileManager files = compiler.getStandardFileManager(null, null, null);
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null; ) {
            String text = new String(Base64.getDecoder().decode(line), StandardCharsets.UTF_8);
            JavaFileObject source = new SimpleJavaFileObject(URI.create("string:///Text.java"), JavaFileObject.Kind.SOURCE) {
                @Override
                public CharSequence getCharContent(boolean ignoresEncodingErrors) {
                    return text;
                }
            };
            DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
            ((JavacTask) compiler.getTask(null, files, found, null, null, List.of(source))).parse();
            var errors = found.getDiagnostics().stream().filter(one -> one.getKind() == Diagnostic.Kind.ERROR);
            System.out.println(errors.map(Diagnostic::getLineNumber).findFirst().orElse(0L));
        }
    }
}
