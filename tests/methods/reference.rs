//! `docs/reference.md` is made from the registry. `SVMO_REWRITE=1 cargo test --test methods reference` renews it.

use svmo::testing::frame::common;
use svmo::testing::params::Group;
use svmo::{Method, Parameter};

/// Parameters that are listed once, under these headings.
const SHARED: [(&str, Group); 5] = [
    ("Every method", common::EVERY_METHOD),
    ("Every classifier", common::EVERY_CLASSIFIER),
    ("Every regression", common::EVERY_REGRESSION),
    ("Kernel", common::KERNEL),
    ("Dual solver", common::DUAL_SOLVER),
];

const INTRODUCTION: &str = "# Reference

Every method and its parameters, as `svmo methods` shows them. [Choosing a method](choosing.md) says which to use.
A parameter without a default is optional, or is chosen from the data.

<!-- Made from the registry by: SVMO_REWRITE=1 cargo test --test methods reference -->
";

fn members(group: Group) -> impl Iterator<Item = &'static Parameter> {
    group.iter().map(|declaration| declaration.parameter())
}

fn line(parameter: &Parameter) -> String {
    let default = parameter.default().map_or_else(String::new, |default| format!("`{default}`"));
    let help = parameter.help().replace('|', "\\|");
    format!("| `{}` | {} | {default} | {help} |\n", parameter.name(), parameter.range())
}

fn table(lines: impl IntoIterator<Item = String>) -> String {
    let body: String = lines.into_iter().collect();
    if body.is_empty() {
        body
    } else {
        format!("\n| parameter | values | default | meaning |\n|---|---|---|---|\n{body}")
    }
}

fn link(heading: &str) -> String {
    format!("[{heading}](#{})", heading.replace(' ', "-"))
}

/// A group counts as shared if the method has all its names; a member that it declares differently is still listed.
fn section(method: &Method) -> String {
    let parameters = method.parameters();
    let has = |shared: &Parameter| parameters.iter().any(|own| own.name() == shared.name());
    let groups: Vec<_> = SHARED.iter().filter(|group| members(group.1).all(has)).collect();
    let listed: Vec<String> = groups.iter().flat_map(|group| members(group.1)).map(line).collect();
    let own = table(parameters.iter().copied().map(line).filter(|line| !listed.contains(line)));
    let links: Vec<String> = groups.iter().rev().map(|group| link(&group.0.to_lowercase())).collect();
    let (name, summary, search) = (method.name(), method.summary(), method.describe_search());
    format!("\n### {name}\n\n{summary} {search}\n{own}\nShared: {}.\n", links.join(", "))
}

fn reference() -> String {
    let entry = |method: &Method| format!("| {} | {} |\n", link(method.name()), method.task());
    let index: String = svmo::methods().map(entry).collect();
    let shared =
        SHARED.map(|(heading, group)| format!("\n### {heading}\n{}", table(members(group).map(line)))).concat();
    let methods: String = svmo::methods().map(section).collect();
    format!(
        "{INTRODUCTION}\n| method | task |\n|---|---|\n{index}\n## Shared parameters\n{shared}\n## Methods\n{methods}"
    )
}

#[test]
fn the_page_matches_the_registry() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");
    if std::env::var_os("SVMO_REWRITE").is_some() {
        std::fs::write(path, reference()).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == reference();
    assert!(is_current, "docs/reference.md is out of date: SVMO_REWRITE=1 cargo test --test methods reference");
}
