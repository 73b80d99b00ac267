//! JavaScript, Java, C and SQL, and grammars in other people's formats.

use gramend::{Fixer, Grammar, Language, Options};

fn first_suggestion(language: &Language, broken: &str) -> Option<String> {
    language.fix(broken, &Options::default()).unwrap().results.into_iter().next().map(|best| best.text)
}

fn assert_verdicts(name: &str, valid: &[&str], invalid: &[&str]) {
    let mut fixer = Fixer::new(Language::builtin(name).unwrap());
    for text in valid {
        assert_eq!(fixer.check(text).unwrap(), None, "{text}");
    }
    for text in invalid {
        assert!(fixer.check(text).unwrap().is_some(), "{text}");
    }
}

/// Each slip replaces the first occurrence of some text.
fn assert_undone(language: &Language, valid: &str, slips: &[(&str, &str)]) {
    for (right, wrong) in slips {
        let broken = valid.replacen(right, wrong, 1);
        assert_eq!(first_suggestion(language, &broken).as_deref(), Some(valid), "{wrong}");
    }
}

#[test]
fn javascript_has_automatic_semicolons_regular_expressions_templates_and_jsx() {
    let valid = [
        "#!/usr/bin/env node\nlet a = 1\nlet b = a / 2 / a\nif (a) /=+/g.test(b)",
        "for (;;) { if (a) continue\n foo() }\na\n++b",
        "const t = `a${ { b: `c${d}` }.b }$${e}$`; x = a?.5:b?.[0]",
        "class A extends B { static #n = 1\n get\n async *of() { yield\n } static { this.class ??= 1n } }",
        "import a, * as b from 'c' with { type: 'json' }\nexport default { let: async (x, ...y) => await x }",
        "<a.b c-d=\"e\\\" {...f}>see http://g, it's {h < i ? <>j</> : <k/>}</a.b>",
        "if (a) do b(); while (c); else d()",
        "let x\n/re/.test(y)\n;[a, { b = 1 }] = c",
    ];
    assert_verdicts(
        "javascript",
        &valid,
        &["a b", "for (a\nb\nc) d", "{ a: 1, b: 2 }", "1 = 2", "a ++ b", "var if = 1", "`${}`"],
    );
}

#[test]
fn java_has_records_patterns_modules_and_nested_generics() {
    let valid = [
        "sealed interface S permits R { record R<T>(List<List<T>> to, int... with) implements S { R { yield: ; } } }",
        "class A { Object f(Object o) { return switch (o) { case R(var a, _) when a >> 1 >= 0 -> \"\"\"\n  \"x\\\n\"\"\"; \
         case null, default -> { a >>>= 1; yield (Map<K, List<V>>) o; } }; } }",
        "open module a.b { requires transitive c; provides d.E with f.G; }",
        "import module java.base;\nvoid main() { for (var _ : xs) run(int[]::new, (_, b) -> b); }",
    ];
    let invalid = [
        "class A { int class; }",
        "class A { void f() { a + b; } }",
        "class A { int a = 1 > > 2; }",
        "package p; void f() {}",
    ];
    assert_verdicts("java", &valid, &invalid);
}

#[test]
fn c_tolerates_directives_branches_and_macros() {
    let valid = [
        "#include <a.h>\n#define MAX(a) \\\n  (a)\n#ifdef __cplusplus\nextern \"C\" {\n#endif\nEXPORT size_t f(void) __THROW;\n",
        "int f(int a) {\n#if A\n if (a) {\n#else\n#if B\n if (b) {\n#endif\n#endif\n list_for_each(p, q) g(va_arg(ap, int));\n }\n}",
        "[[nodiscard]] constexpr typeof(x) y = (struct p){ .a[0] = 1'000, .b = \"%\" PRId64 \"\\n\" };",
    ];
    assert_verdicts("c", &valid, &["int f() { g(1)\n return 0; }", "int f() { int a b; }", "#include <a.h\nint a;"]);
}

#[test]
fn sql_has_sqlite_and_the_usual_extensions() {
    let valid = [
        "WITH RECURSIVE c(key) AS (VALUES (1)) SELECT sum(key) FILTER (WHERE x) OVER (ROWS 1 PRECEDING), \"a\"\"b\" FROM c",
        "CREATE TRIGGER t AFTER INSERT ON a BEGIN INSERT INTO b VALUES (x'0f') ON CONFLICT DO NOTHING; END;",
        "select a::int[], extract(year from d), date '2024-01-01' - interval '30' day from t where b ilike any (c) for update",
        "CREATE TABLE t (a INT UNSIGNED AUTO_INCREMENT, KEY k (a)) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4",
    ];
    assert_verdicts("sql", &valid, &["SELECT a, FROM t", "SELECTa", "SELECT a FROM t WHERE"]);
}

#[test]
fn related_languages_are_named_and_left_alone() {
    for (name, text, relative) in [
        ("javascript", "function f(a: number): void {\n  g(a)\n}\n", "TypeScript"),
        ("javascript", "/* @flow */\nconst a = (b: any)\n", "Flow"),
        ("c", "namespace a {\nint b;\n}\n", "C++"),
    ] {
        let fix = Language::builtin(name).unwrap().fix(text, &Options::default()).unwrap();
        assert!(fix.results.is_empty() && fix.diagnostics[0].message.contains(relative), "{text}");
    }
    let broken = "// interface A {\nf('type B = 1'\n";
    assert!(first_suggestion(Language::builtin("javascript").unwrap(), broken).is_some());
}

const SHELF: &str = "class Shelf {
    /** The books, by title. */
    private final Map<String, Book> books = new HashMap<>();

    int pages(List<String> titles) {
        int total = 0;
        for (String title : titles) {
            if (books.containsKey(title)) {
                total += books.get(title).pages();
            }
            log.debug(\"counted\", title, total);
            history.add(title.trim().toLowerCase());
        }
        history.add(String.valueOf(total));
        return total;
    }

    int size() {
        return books.size();
    }
}
";

#[test]
fn indentation_places_a_brace_long_before_the_error() {
    let slips = [
        ("pages();\n            }", "pages();"),
        ("(title)) {", "(title))"),
        ("titles) {\n            if", "titles) {{\n            if"),
        ("/** The", "** The"),
        ("total = 0;", "total = 0"),
        ("return books", "retrun books"),
    ];
    assert_undone(Language::builtin("java").unwrap(), SHELF, &slips);
}

#[test]
fn a_repair_keeps_to_a_file_without_semicolons_and_to_the_case_of_keywords() {
    let script = "const rate = read(path)\nconst label = `${rate}%`\nshow(label, rate / 2)\nreturn label\n";
    assert_undone(
        Language::builtin("javascript").unwrap(),
        script,
        &[("(path)", "(path"), ("const label", "cosnt label")],
    );
    let query = "select name from stops where line = 17 order by name\n";
    assert_undone(Language::builtin("sql").unwrap(), query, &[("select", "slect"), ("where", "wehre")]);
}

fn of_example(name: &str) -> Language {
    let path = format!("{}/encodings/grammars/{name}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap();
    Language::from_grammar(name, Grammar::from_file(&path, &text, |path| std::fs::read_to_string(path)).unwrap())
        .unwrap()
}

#[test]
fn an_antlr_grammar_gets_repairs_without_training() {
    let lua = include_str!("../data/grammars/antlr/lua/samples/queue.lua");
    assert_undone(
        &of_example("Lua.g4"),
        lua,
        &[("function", "fnuction"), ("...)", "..."), ("self[self.last]", "self[self.last")],
    );
    let xml = include_str!("../data/grammars/antlr/xml/samples/stops.xml");
    assert_undone(&of_example("Xml.g4"), xml, &[("id=\"2\"", "id\"2\"")]);
}

#[test]
fn a_pcfg_ranks_the_parses_of_a_long_sentence() {
    let attachments = |to_verb: f64| {
        let text = format!(
            "VP -> 'eat' NP [{}] | VP PP [{to_verb}]\nNP -> NP PP [0.2] | 'fish' [0.8]\nPP -> 'with' NP [1.0]",
            1.0 - to_verb
        );
        let grammar = Grammar::from_file("meals.pcfg", &text, |path| std::fs::read_to_string(path)).unwrap();
        let best = grammar
            .parse(&format!("eat fish{}", " with fish".repeat(9)), &Options::default())
            .unwrap()
            .results
            .remove(0);
        best.to_string().matches("(VP").count() - 1
    };
    assert_eq!([attachments(0.3), attachments(0.1)], [9, 0]);
}

#[test]
fn a_folder_that_builds_on_a_built_in_language_needs_only_some_of_its_terminals() {
    let grammar = b"start: \"SELECT\"i NAME (\",\" NAME)*\n%import common.CNAME -> NAME\n%ignore \" \"";
    let folder = crate::common::folder(&[
        ("own/language.toml", b"version = 1\nname = \"own\"\nbase = \"sql\"\n"),
        ("own/grammar.lark", grammar),
    ]);
    let fixed =
        |text: &str| crate::common::run_in(folder.path(), &["fix", "--lang", "own", "--print", "-"], text.as_bytes());
    assert_eq!(fixed("select a,, b").stdout, "select a, b");
    assert_ne!(fixed("select select").stdout, "select select");
}

#[test]
fn a_model_outlives_the_growth_of_its_grammar() {
    let grown = format!(
        "{}\n%extend start: \"a\" \"b\" \"c\" \"d\" \"e\" \"f\" \"g\"",
        include_str!("../data/fix/lists/grammar.lark")
    );
    let language = Language::from_grammar("lists", Grammar::from_lark(&grown).unwrap()).unwrap();
    let language = language.with_model(include_bytes!("../data/fix/lists/repair.model")).unwrap();
    assert_eq!(first_suggestion(&language, "[5, 6], 7, 8]").as_deref(), Some("[[5, 6], 7, 8]"));
}
