//! How each column of a table was read, for people to check.

use super::notation::description;
use super::survey::reason;
use crate::data::{Coding, Column, Data, Heading, Layout, Notation};
use crate::io::read::quoted;

/// A column's line names so many of its categories.
const MOST_NAMED: usize = 5;

/// Each column's name, its role (`feature`, `label` or `left out`) and its reading. Empty unless the data was a table.
pub fn outline(data: &Data) -> Vec<[String; 3]> {
    let Layout::Table(table) = &data.schema.layout else { return Vec::new() };
    let mut filled = vec![0; table.columns.len()];
    data.gaps.iter().for_each(|gap| filled[gap.column] += 1);
    let mut lines: Vec<(&Heading, &str, String)> = Vec::new();
    lines.extend(
        table.columns.iter().zip(filled).map(|(column, filled)| (&column.heading, "feature", feature(column, filled))),
    );
    lines.extend(table.left_out.iter().map(|(heading, omission)| (heading, "left out", reason(*omission).into())));
    let labels = match &data.schema.class_names[..] {
        _ if data.labels().is_none() => "ignored".into(),
        [] => numbers(&table.label_notation),
        names => listed("classes", names),
    };
    lines.extend(table.label.as_ref().map(|heading| (heading, "label", labels)));
    lines.sort_by_key(|line| line.0.position);
    lines.into_iter().map(|(heading, role, reading)| [heading.name.clone(), role.into(), reading]).collect()
}

fn feature(column: &Column, filled: usize) -> String {
    let reading = match &column.coding {
        _ if column.is_tick_box => "a tick box, where a blank is 0".into(),
        Coding::Number { notation, .. } => numbers(notation),
        Coding::Categories { names, .. } => listed("categories", names),
    };
    if filled > 0 { format!("{reading}; {filled} missing") } else { reading }
}

fn numbers(notation: &Notation) -> String {
    description(notation).unwrap_or_else(|| "numbers".into())
}

fn listed(kind: &str, names: &[String]) -> String {
    let shown: Vec<String> = names.iter().take(MOST_NAMED).map(|name| quoted(name)).collect();
    format!("{kind} ({}): {}{}", names.len(), shown.join(", "), if names.len() > MOST_NAMED { ", ..." } else { "" })
}
