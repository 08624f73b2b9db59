//! `docs/reference.md` is made from the registry. `SVMO_REWRITE=1 cargo test --test methods reference` renews it.

use std::collections::BTreeMap;

use svmo::testing::frame::common;
use svmo::testing::params::Group;
use svmo::{Kind, Method, Parameter, Task};

/// Parameters that are listed once, under these headings. Those of `TASKS` need no mention under each method.
const TASKS: [(&str, Group); 5] = [
    ("Every method", common::EVERY_METHOD),
    ("Every classifier", common::EVERY_CLASSIFIER),
    ("Classifiers that train pairs of classes", common::EVERY_BINARY_CLASSIFIER),
    ("Every regression", common::EVERY_REGRESSION),
    ("Methods without a kernel", common::MAP_KERNEL),
];
const OPTIONAL: [(&str, Group); 2] = [("Kernel", common::KERNEL), ("Dual solver", common::DUAL_SOLVER)];

const INTRODUCTION: &str = "# Reference

Every method and its parameters, as `svmo methods` shows them. [Choosing a method](choosing.md) says which to use.
A parameter without a default is optional, or is chosen from the data. A flag is true or false. Each method also says what
[its default search](program.md#searching) covers.

<!-- Made from the registry by: SVMO_REWRITE=1 cargo test --test methods reference -->
";

fn members(group: Group) -> impl Iterator<Item = &'static Parameter> {
    group.iter().map(|declaration| declaration.parameter())
}

/// Its range, in fewer words than a message has.
fn values(parameter: &Parameter) -> String {
    let words = [
        ("a whole number", "integer"),
        ("a number", "number"),
        ("a list of finite", ""),
        ("one of", ""),
        (" and", ","),
    ];
    let range = if parameter.kind() == Kind::Flag { "flag".into() } else { parameter.range() };
    words.iter().fold(range, |range, (long, short)| range.replace(long, short)).trim().into()
}

fn line(parameter: &Parameter) -> String {
    let default = parameter.default().map_or_else(String::new, |default| format!("`{default}`"));
    let help = parameter.help().replace('|', "\\|");
    format!("| `{}` | {} | {default} | {help} |\n", parameter.name(), values(parameter))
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

/// The groups of which the method has all the names.
fn groups_of<'a>(method: &Method, groups: &'a [(&'a str, Group)]) -> Vec<&'a (&'a str, Group)> {
    let has = |shared: &Parameter| method.parameters().iter().any(|own| own.name() == shared.name());
    groups.iter().filter(|group| members(group.1).all(has)).collect()
}

/// Its parameters, but for those that a group of its own lists in the same words.
fn ungrouped(method: &Method) -> Vec<&'static Parameter> {
    let groups = [groups_of(method, &TASKS), groups_of(method, &OPTIONAL)].concat();
    let listed: Vec<String> = groups.iter().flat_map(|group| members(group.1)).map(line).collect();
    method.parameters().into_iter().filter(|parameter| !listed.contains(&line(parameter))).collect()
}

/// By name, the line that the most methods have, if several do.
fn common_lines() -> BTreeMap<&'static str, String> {
    let mut uses = BTreeMap::new();
    for parameter in svmo::methods().flat_map(ungrouped) {
        *uses.entry((parameter.name(), line(parameter))).or_insert(0) += 1;
    }
    let mut shared = Vec::from_iter(uses.into_iter().filter(|entry| entry.1 > 1));
    shared.sort_by_key(|entry| entry.1);
    shared.into_iter().map(|entry| entry.0).collect()
}

fn section(method: &Method, common: &BTreeMap<&str, String>) -> String {
    let is_common = |parameter: &&Parameter| common.get(parameter.name()) == Some(&line(parameter));
    let (shared, own): (Vec<&Parameter>, Vec<&Parameter>) = ungrouped(method).into_iter().partition(is_common);
    let mut takes = Vec::from_iter(shared.iter().map(|parameter| format!("`{}`", parameter.name())));
    takes.extend(groups_of(method, &OPTIONAL).iter().map(|group| link(&group.0.to_lowercase())));
    let takes = if takes.is_empty() { String::new() } else { format!(" Shares {}.", takes.join(", ")) };
    let (name, summary, search) = (method.name(), method.summary(), method.describe_search());
    format!("\n### {name}\n\n{summary} {search}{takes}\n{}", table(own.into_iter().map(line)))
}

fn reference() -> String {
    let of_task = |task: Task| {
        let links = Vec::from_iter(svmo::methods().filter(|method| method.task() == task).map(|it| link(it.name())));
        format!("- For {task}: {}.\n", links.join(", "))
    };
    let index = [Task::Classification, Task::Regression, Task::OneClass].map(of_task).concat();
    let group = |(heading, group): &(&str, Group)| format!("\n### {heading}\n{}", table(members(group).map(line)));
    let groups: String = TASKS.iter().chain(&OPTIONAL).map(group).collect();
    let common = common_lines();
    let methods: String = svmo::methods().map(|method| section(method, &common)).collect();
    let others = table(common.into_values());
    format!("{INTRODUCTION}\n{index}\n## Shared parameters\n{groups}\n### Others\n{others}\n## Methods\n{methods}")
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
