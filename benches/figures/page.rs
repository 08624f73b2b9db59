//! A family's section of `docs/figures.md`.

use std::fmt;

use crate::trial::Outcome;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/figures.md");

pub struct Section {
    title: &'static str,
    rows: Vec<String>,
    notes: Vec<String>,
}

impl Section {
    pub fn new(title: &'static str) -> Self {
        Self { title, rows: Vec::new(), notes: Vec::new() }
    }

    /// Adds a line to the table. `published` is empty if the paper has no such figure.
    pub fn row(&mut self, data: &str, method: &str, ours: &Outcome, published: &str, plain: &Outcome) {
        let (measure, times) = (ours.measure, [ours, plain].map(|outcome| digits(outcome.seconds * 1e3, 2)));
        let [ours, plain] = [ours, plain].map(|outcome| digits(outcome.value, 3));
        let cells = [data, method, measure, &ours, published, &plain, &times[0], &times[1]];
        self.rows.push(format!("| {} |", cells.join(" | ")));
    }

    /// Adds a remark under the table: the protocol, what does not reproduce, where a plain SVM does as well.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// Replaces the section of this title, and keeps the sections in the order of their titles.
    pub fn publish(&self) {
        let (page, own) = (std::fs::read_to_string(PAGE).unwrap(), self.to_string());
        let mut parts: Vec<&str> = page.split("\n## ").filter(|part| part.lines().next() != Some(self.title)).collect();
        parts.push(own.trim_start_matches("## "));
        parts[1..].sort_unstable();
        std::fs::write(PAGE, parts.join("\n## ")).unwrap();
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "## {}\n", self.title)?;
        writeln!(formatter, "| data | method | measure | svmo | published | plain SVM | fit, ms | plain fit, ms |")?;
        writeln!(formatter, "|---|---|---|--:|--:|--:|--:|--:|\n{}\n", self.rows.join("\n"))?;
        self.notes.iter().try_for_each(|note| writeln!(formatter, "- {note}"))
    }
}

/// The number to `count` significant digits, or whole if it has more.
fn digits(number: f64, count: i32) -> String {
    let decimals = if number.is_normal() { count - 1 - number.abs().log10().floor() as i32 } else { 0 };
    format!("{number:.*}", decimals.max(0) as usize)
}
