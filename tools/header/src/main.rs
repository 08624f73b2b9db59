//! Prints `svmo.h`: cbindgen's declarations, under a heading for each file of `src/ffi`. Runs in the project's root.

use std::error::Error;
use std::fs;

use cbindgen::{Builder, Config, ItemType};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The files that export functions, in the order in which the header presents them.
const TOPICS: &[&str] = &[
    "boundary",
    "data",
    "read",
    "table",
    "params",
    "watch",
    "fit",
    "predict",
    "model",
    "storage",
    "select",
    "scores",
    "structured",
    "registry",
];

fn declarations(files: &[&str], item_types: &[ItemType]) -> Result<String> {
    let mut config = Config::from_file("tools/header/cbindgen.toml")?;
    // cbindgen declares only the types that functions reach, unless they are asked for by name.
    config.export.include = config.export.rename.keys().cloned().collect();
    config.export.include.sort();
    config.export.item_types = item_types.to_vec();
    let add = |builder: Builder, file| builder.with_src(format!("src/ffi/{file}.rs"));
    let mut text = Vec::new();
    files.iter().fold(Builder::new().with_config(config), add).generate()?.write(&mut text);
    Ok(String::from_utf8(text)?.trim().to_owned())
}

/// cbindgen can put only an enumeration's own name in front of its constants.
fn prefix_constant(line: &str) -> String {
    match line.strip_prefix("  ") {
        Some(rest) if rest.starts_with(char::is_uppercase) => format!("  SVMO_{rest}\n"),
        _ => format!("{line}\n"),
    }
}

fn heading(file: &str) -> Result<String> {
    let source = fs::read_to_string(format!("src/ffi/{file}.rs"))?;
    let lines: String = source.lines().map_while(|line| Some(format!(" *{}\n", line.strip_prefix("//!")?))).collect();
    let rule = "=".repeat(114);
    Ok(format!("/* {rule}\n{lines} * {rule} */"))
}

fn main() -> Result<()> {
    let all_files = [&["types", "callbacks"], TOPICS].concat();
    let types = declarations(&all_files, &[ItemType::Enums, ItemType::OpaqueItems, ItemType::Typedefs])?;
    let mut body: String = types.lines().map(prefix_constant).collect();
    for topic in TOPICS {
        body += &format!("\n{}\n\n{}\n", heading(topic)?, declarations(&[topic], &[ItemType::Functions])?);
    }
    let manifest = fs::read_to_string("Cargo.toml")?;
    let version = manifest.lines().find_map(|line| line.strip_prefix("version = ")).ok_or("no version")?;
    let template = fs::read_to_string("tools/header/template.h")?;
    print!("{}", template.replace("@VERSION@", version.trim_matches('"')).replace("@DECLARATIONS@", &body));
    Ok(())
}
