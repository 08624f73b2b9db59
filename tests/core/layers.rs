//! Imports point down.

use std::fs;
use std::path::Path;

/// From the bottom up. The program is a crate of its own, above them all.
const LAYERS: &str = "error runtime simd plan data linalg kernel solver params model methods select io ffi";

fn sources(path: &Path) -> Vec<(String, String)> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![(path.display().to_string(), fs::read_to_string(path).unwrap())],
    }
}

#[test]
fn no_layer_imports_one_above_it() {
    let layers: Vec<&str> = LAYERS.split(' ').collect();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "cli", "internal", "testing"].contains(&name) {
            continue;
        }
        let height = layers.iter().position(|&layer| layer == name).unwrap_or_else(|| panic!("{name} is in no layer"));
        for ((file, text), above) in
            sources(&path).iter().flat_map(|source| layers[height + 1..].iter().map(move |above| (source, above)))
        {
            assert!(!text.contains(&format!("crate::{above}")), "{file} imports {above}");
        }
    }
}

#[test]
fn no_family_of_methods_imports_from_another() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/methods")).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let families: Vec<_> = paths.iter().filter(|path| !["mod", "registry", "frame"].contains(&&*name(path))).collect();
    assert!(families.len() > 10);
    for (own, other) in families.iter().flat_map(|own| families.iter().map(move |other| (own, other))) {
        for (file, text) in sources(own).iter().filter(|_| own != other) {
            assert!(!text.contains(&format!("methods::{}", name(other))), "{file} imports {}", name(other));
        }
    }
}
