//! Embeds each folder of `encodings/` that has a `language.toml`, so that adding a language needs no code.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=encodings");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("encodings");
    let mut folders: Vec<PathBuf> =
        fs::read_dir(root)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    folders.sort();
    let mut list = String::from("&[");
    for folder in folders.iter().filter(|folder| folder.join("language.toml").exists()) {
        let [manifest, grammar, model, pcfg] =
            ["language.toml", "grammar.lark", "repair.model", "syntax.pcfg"].map(|name| folder.join(name));
        let embedded = |path: PathBuf, include: &str| {
            if path.exists() { format!("Some({include}!({path:?}))") } else { "None".to_owned() }
        };
        let grammar = embedded(grammar, "include_str");
        let model = embedded(model, "include_bytes");
        let pcfg = embedded(pcfg, "include_bytes");
        let manifest = format!("include_str!({manifest:?})");
        writeln!(list, "Files {{ manifest: {manifest}, grammar: {grammar}, model: {model}, pcfg: {pcfg} }},")?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("languages.rs"), list + "]")?;
    Ok(())
}
