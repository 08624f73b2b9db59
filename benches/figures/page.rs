//! A family's section of `docs/figures.md`.

use std::fmt;

use crate::trial::Outcome;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/figures.md");

pub struct Section {
    title: &'static str,
    /// The table's head and its rule.
    head: String,
    rows: Vec<String>,
    last_cells: Vec<String>,
    notes: Vec<String>,
}

impl Section {
    /// With the columns of [`Self::row`].
    pub fn new(title: &'static str) -> Self {
        Self::with_columns(
            title,
            &["data", "method", "measure"],
            &["svmo", "published", "plain SVM", "fit, ms", "plain fit, ms"],
        )
    }

    /// With columns of words, and then columns of numbers.
    pub fn with_columns(title: &'static str, words: &[&str], numbers: &[&str]) -> Self {
        let rule = "---|".repeat(words.len()) + &"--:|".repeat(numbers.len());
        let head = format!("| {} |\n|{rule}", [words, numbers].concat().join(" | "));
        Self { title, head, rows: Vec::new(), last_cells: Vec::new(), notes: Vec::new() }
    }

    /// Where the data or the measure is that of the line above, its cell is left empty.
    pub fn cells(&mut self, cells: &[&str]) {
        let is_repeated = |column: usize| {
            let is_data_or_measure =
                self.head.split('|').nth(column + 1).is_some_and(|head| [" data ", " measure "].contains(&head));
            is_data_or_measure && self.last_cells.get(column).is_some_and(|last| last == cells[column])
        };
        let shown = Vec::from_iter((0..cells.len()).map(|column| if is_repeated(column) { "" } else { cells[column] }));
        self.rows.push(format!("| {} |", shown.join(" | ")));
        self.last_cells = cells.iter().map(|&cell| cell.into()).collect();
    }

    /// Adds a line to the table. `published` is empty if the paper has no such figure.
    pub fn row(&mut self, data: &str, method: &str, ours: &Outcome, published: &str, plain: &Outcome) {
        let (measure, times) = (ours.measure, [ours, plain].map(|outcome| digits(outcome.seconds * 1e3, 2)));
        let [ours, plain] = [ours, plain].map(|outcome| digits(outcome.value, 3));
        self.cells(&[data, method, measure, &ours, published, &plain, &times[0], &times[1]]);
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
        writeln!(formatter, "{}\n{}\n", self.head, self.rows.join("\n"))?;
        self.notes.iter().try_for_each(|note| writeln!(formatter, "- {note}"))
    }
}

/// The number to `count` significant digits, or whole if it has more.
pub fn digits(number: f64, count: i32) -> String {
    let decimals = if number.is_normal() { count - 1 - number.abs().log10().floor() as i32 } else { 0 };
    format!("{number:.*}", decimals.max(0) as usize)
}
