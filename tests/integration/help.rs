//! What a newcomer meets first.

use crate::common::{Run, run_in};

fn run(arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.py"), "print(1\n").unwrap();
    run_in(folder.path(), arguments, b"")
}

#[test]
fn the_overview_names_the_languages_and_leaves_the_specialist_commands_to_a_list() {
    let overview = run(&["--help"]);
    assert_eq!(overview.status, 0);
    assert!(overview.stdout.lines().next().unwrap().contains("Python, JSON"));
    assert!(!overview.stdout.contains("eval-"));
    assert_eq!(run(&["help"]).stdout, overview.stdout);
    let bare = run(&[]);
    assert_eq!((bare.status, bare.stderr), (2, overview.stdout));
    assert!(run(&["commands"]).stdout.contains("eval-treebank"));
    assert!(run(&["eval-treebank", "--help"]).stdout.contains("--folds"));
}

#[test]
fn a_flag_that_a_command_does_not_read_is_hidden_but_accepted() {
    assert!(run(&["fix", "--help"]).stdout.contains("--solver"));
    assert!(!run(&["check", "--help"]).stdout.contains("--solver"));
    assert!(!run(&["help", "encode", "repair"]).stdout.contains("--prove"));
    assert_eq!(run(&["check", "--solver", "splr", "--top", "3", "a.py"]).status, 1);
}

#[test]
fn a_path_in_place_of_text_is_pointed_to_the_command_that_reads_files() {
    for missing_or_not in ["a.py", "b.json"] {
        let refused = run(&["repair", missing_or_not]);
        assert_eq!(refused.status, 2);
        assert!(refused.stderr.contains(&format!("`gramend fix {missing_or_not}`")), "{}", refused.stderr);
    }
    assert!(run(&["parse", "a.py"]).stderr.contains("`gramend parse --lang python --file a.py`"));
    let warned = run(&["repair", "--lang", "python", "a.py"]);
    assert_eq!(warned.status, 0);
    assert!(warned.stderr.contains("`gramend fix a.py`"));
    assert_eq!(run(&["repair", "--lang", "python", "b.py"]).stderr, "");
}

#[test]
fn the_wheel_puts_the_command_in_the_data_folder_of_this_version() {
    let folder = format!("\"gramend-{}.data/\"", env!("CARGO_PKG_VERSION"));
    assert!(include_str!("../../pyproject.toml").contains(&folder));
}
