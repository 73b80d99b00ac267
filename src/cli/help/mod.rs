//! The help that users see: grouped commands, examples, and no flag that a command ignores.
//!
//! It is made only when it is to be shown, so that an ordinary run does not pay for it.

use std::collections::BTreeMap;
use std::fmt::Write;

use anstyle::Style;
use clap::Command;
use itertools::Itertools;
use serde::Deserialize;

const HEADING: Style = Style::new().bold().underline();

#[derive(Deserialize)]
struct Manual {
    groups: Vec<(String, Vec<String>)>,
    examples: BTreeMap<String, Vec<String>>,
    unread: BTreeMap<String, String>,
}

impl Manual {
    fn read() -> Self {
        toml::from_str(include_str!("commands.toml")).expect("a test reads it")
    }

    fn is_unread(&self, path: &str, flag: &str) -> bool {
        let parent = path.rsplit_once(' ').map(|(parent, _)| parent);
        let owners = [Some(path), parent, path.strip_prefix("encode ")].into_iter().flatten();
        owners.filter_map(|owner| self.unread.get(owner)).any(|flags| flags.split(' ').contains(&flag))
    }

    fn apply(&self, mut command: Command, path: &str) -> Command {
        if let Some(examples) = self.examples.get(path) {
            let lines = examples.iter().map(|example| format!("\n  $ {example}")).join("");
            command = command.after_help(format!("{HEADING}Examples:{HEADING:#}{lines}"));
        }
        command
            .mut_args(
                |arg| if arg.get_long().is_some_and(|flag| self.is_unread(path, flag)) { arg.hide(true) } else { arg },
            )
            .mut_subcommands(|child| {
                let path = format!("{path} {}", child.get_name());
                self.apply(child, path.trim_start())
            })
    }
}

/// The same command line, with its help.
pub(super) fn dress(command: Command) -> Command {
    let styled = |line: &str| match line.strip_prefix("# ") {
        Some(heading) => format!("{HEADING}{heading}:{HEADING:#}\n"),
        None => format!("{line}\n"),
    };
    let overview: String = include_str!("overview.txt").lines().map(styled).collect();
    Manual::read().apply(command, "").override_help(overview)
}

/// Every command of this build, under its heading.
pub(super) fn all_commands(root: &Command) -> String {
    let width = root.get_subcommands().map(|command| command.get_name().len()).max().unwrap_or(0);
    let mut text = String::new();
    for (heading, names) in Manual::read().groups {
        let commands = names.iter().filter_map(|name| root.find_subcommand(name)).collect_vec();
        if commands.is_empty() {
            continue;
        }
        let gap = if text.is_empty() { "" } else { "\n" };
        let _ = writeln!(text, "{gap}{HEADING}{heading}:{HEADING:#}");
        for command in commands {
            let _ = writeln!(text, "  {:width$}  {}", command.get_name(), command.get_about().unwrap_or_default());
        }
    }
    text
}

#[cfg(all(test, feature = "math", feature = "categorial", feature = "lsp", feature = "web"))]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn each_command_is_in_one_group() {
        let root = crate::cli::Cli::command();
        let grouped = Manual::read().groups.into_iter().flat_map(|(_, names)| names).sorted().collect_vec();
        assert_eq!(grouped, root.get_subcommands().map(Command::get_name).sorted().collect_vec());
    }

    #[test]
    fn each_unread_flag_is_one_that_its_command_has() {
        let root = crate::cli::Cli::command();
        for (path, flags) in Manual::read().unread {
            let command = path.split(' ').fold(&root, |parent, name| parent.find_subcommand(name).expect(&path));
            let arguments = command.get_subcommands().chain([command]).flat_map(Command::get_arguments);
            let own = arguments.filter_map(|arg| arg.get_long()).collect_vec();
            assert_eq!(flags.split(' ').find(|flag| !own.contains(flag)), None, "{path}");
        }
    }
}
