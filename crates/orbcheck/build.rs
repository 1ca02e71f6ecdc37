//! Lists the case studies' files, so that `orbcheck example` works without a checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_file() {
        files.push(path.to_owned());
        return Ok(());
    }
    fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), files))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?)
        .join("../..")
        .canonicalize()?;
    let mut files = Vec::new();
    for folder in ["models", "properties"] {
        println!("cargo::rerun-if-changed=../../{folder}");
        collect(&root.join(folder), &mut files)?;
    }
    files.sort();
    let mut list = String::new();
    for file in &files {
        list += &format!(
            "({:?}, include_bytes!({file:?})),\n",
            file.strip_prefix(&root)?
        );
    }
    Ok(fs::write(
        Path::new(&env::var("OUT_DIR")?).join("examples.rs"),
        format!("&[\n{list}]"),
    )?)
}
