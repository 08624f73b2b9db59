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

/// The labels that a classifier can never predict.
#[derive(Default)]
pub struct UnseenLabels {
    rows: usize,
    /// The least of them with their text, and one more than a note names.
    least: Vec<(f64, Option<String>)>,
}

impl UnseenLabels {
    pub fn add(&mut self, data: &Data, model: &Trained) {
        let Some(labels) = data.labels().filter(|_| model.task == Task::Classification) else { return };
        let known = ascending(&model.classes);
        let is_known = |label: f64| known.get(known.partition_point(|&class| class < label)) == Some(&label);
        for &label in labels.iter().filter(|&&label| !label.is_nan() && !is_known(label)) {
            self.rows += 1;
            let place = self.least.partition_point(|other| other.0 < label);
            if place <= MOST_NAMED && self.least.get(place).is_none_or(|other| other.0 != label) {
                self.least.insert(place, (label, data.class_name(label).map(String::from)));
                self.least.truncate(MOST_NAMED + 1);
            }
        }
    }

    pub fn note(&self, model: &Trained) -> Option<String> {
        let name =
            |label: f64, text: Option<&str>| text.map_or_else(|| quoted(&Value::Number(label).to_string()), quoted);
        let described = |(label, text): &(f64, Option<String>)| {
            let shown = name(*label, text.as_deref());
            match text.as_ref().and_then(|text| resembled(text, &model.schema.class_names)) {
                Some(known) => format!("{shown} (like {})", quoted(known)),
                None => shown,
            }
        };
        let list = |names: Vec<String>| {
            names[..names.len().min(MOST_NAMED)].join(", ") + if names.len() > MOST_NAMED { ", ..." } else { "" }
        };
        (self.rows > 0).then(|| {
            let known = ascending(&model.classes).into_iter().map(|label| name(label, model.schema.class_name(label)));
            format!(
                "{UNSEEN_LABELS}, in {} rows that must count as errors: {}; it saw {}",
                self.rows,
                list(self.least.iter().map(described).collect()),
                list(known.collect())
            )
        })
    }
}

fn ascending(labels: &[f64]) -> Vec<f64> {
    let mut labels = labels.to_vec();
    labels.sort_unstable_by(f64::total_cmp);
    labels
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
