//! Trees as text.

use super::Tree;
use crate::base::stack::deeper;

impl Tree {
    /// A line for each branch. A chain of only children shares a line.
    pub(crate) fn draw(&self) -> String {
        let mut text = String::new();
        self.draw_below(&mut String::new(), &mut text);
        text
    }

    fn draw_below(&self, margin: &mut String, text: &mut String) {
        let mut last = self;
        loop {
            text.push_str(&last.label.replace('\n', "\\n"));
            let [only] = &last.children[..] else { break };
            text.push_str(" ─ ");
            last = only;
        }
        text.push_str(if last.children.is_empty() && !last.is_token { " ─ ε\n" } else { "\n" });
        for (at, child) in last.children.iter().enumerate() {
            let (branch, below) = if at + 1 == last.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            text.extend([margin.as_str(), branch]);
            margin.push_str(below);
            deeper(|| child.draw_below(margin, text));
            margin.truncate(margin.len() - below.len());
        }
    }
}
