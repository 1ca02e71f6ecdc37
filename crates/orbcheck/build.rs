//! Lists the case studies' files, so that `orbcheck example` works without a checkout.
//!
//! `models` and `properties` are links to the top of the repository. A package holds copies.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Adds every file at or under `path`.
fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_file() {
        files.push(path.to_owned());
        return Ok(());
    }
    fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), files))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // A file system with no links has plain files in their place.
    if !root.join("models").is_dir() {
        root.push("../..");
    }
    let mut files = Vec::new();
    for folder in ["models", "properties"] {
        let folder = root.join(folder);
        println!("cargo::rerun-if-changed={}", folder.display());
        collect(&folder, &mut files)?;
    }
    files.sort();
    let mut list = String::new();
    for file in &files {
        let name = file.strip_prefix(&root)?;
        list += &format!("({name:?}, include_bytes!({file:?})),\n");
    }
    let output = Path::new(&env::var("OUT_DIR")?).join("examples.rs");
    Ok(fs::write(output, format!("&[\n{list}]"))?)
}
