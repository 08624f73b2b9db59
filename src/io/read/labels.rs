//! What the readers say about labels.

use std::collections::HashMap;

use super::options::Trained;
use super::text::{narrow, quoted};
use crate::data::Data;
use crate::model::Task;
use crate::params::Value;

/// How the note on labels that training never saw begins. The program shows it as a warning.
pub const UNSEEN_LABELS: &str = "labels that training never saw";
const MOST_NAMED: usize = 5;
/// Of Jaro-Winkler similarity, from 0 to 1.
const LEAST_RESEMBLANCE: f64 = 0.85;
/// Longer texts are compared only for equality, since resemblance takes quadratic time.
const LONGEST_COMPARED: usize = 100;

pub fn unlabelled_note(count: usize, first: &str, is_for_model: bool) -> String {
    let fate = if is_for_model { "predicted but not scored" } else { "left out" };
    format!("rows without a label, which are {fate}: {count}, the first at {first}")
}

/// A name without its case, width, spacing, quotes and final full stops, in which a difference is usually a slip.
fn essence(name: &str) -> String {
    let plain: String = name.chars().map(narrow).filter(|&c| !c.is_whitespace()).collect();
    plain.trim_end_matches('.').trim_matches(['\'', '"']).to_lowercase()
}

pub fn near_duplicates(names: &[String], column: &str) -> Option<String> {
    let mut seen = HashMap::new();
    let (first, second) = names.iter().find_map(|name| Some((seen.insert(essence(name), name)?, name)))?;
    Some(format!(
        "column {} has both {} and {}, which count as different",
        quoted(column),
        quoted(first),
        quoted(second)
    ))
}

/// A note on the labels that a classifier can never predict.
pub fn unseen(data: &Data, model: &Trained) -> Option<String> {
    let labels = data.labels().filter(|_| model.task == Task::Classification)?;
    let mut known = model.classes.clone();
    known.sort_unstable_by(f64::total_cmp);
    let is_known = |label: f64| known.get(known.partition_point(|&class| class < label)) == Some(&label);
    let mut unseen: Vec<f64> = labels.iter().copied().filter(|&label| !label.is_nan() && !is_known(label)).collect();
    let rows = unseen.len();
    unseen.sort_unstable_by(f64::total_cmp);
    unseen.dedup();

    let name = |label: f64| data.class_name(label).map_or_else(|| Value::Number(label).to_string(), String::from);
    let described =
        |&label: &f64| match data.class_name(label).and_then(|text| resembled(text, &model.schema.class_names)) {
            Some(known) => format!("{} (like {})", quoted(&name(label)), quoted(known)),
            None => quoted(&name(label)),
        };
    let list = |labels: &[f64], show: &dyn Fn(&f64) -> String| {
        let shown: Vec<String> = labels.iter().take(MOST_NAMED).map(show).collect();
        shown.join(", ") + if labels.len() > MOST_NAMED { ", ..." } else { "" }
    };
    (rows > 0).then(|| {
        let classes = list(&known, &|&label| quoted(&name(label)));
        format!(
            "{UNSEEN_LABELS}, in {rows} rows that must count as errors: {}; it saw {classes}",
            list(&unseen, &described)
        )
    })
}

fn resembled<'a>(text: &str, names: &'a [String]) -> Option<&'a str> {
    let text = essence(text);
    let resemblance = |name: &str| match essence(name) {
        name if name.len().max(text.len()) > LONGEST_COMPARED => f64::from(name == text),
        name => strsim::jaro_winkler(&name, &text),
    };
    let (name, best) = names.iter().map(|name| (name, resemblance(name))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    (best >= LEAST_RESEMBLANCE).then_some(name)
}
