//! What happens to many rows or cells of a file, and gets one note for all of them.

use super::ReadOptions;
use super::labels::{UnseenLabels, unlabelled_note};
use crate::data::Data;

/// How often something happened, and where first.
#[derive(Default)]
pub struct Occurrences {
    count: usize,
    first: Option<String>,
}

impl Occurrences {
    pub fn add(&mut self, count: usize, place: impl FnOnce() -> String) {
        self.count += count;
        if count > 0 {
            self.first.get_or_insert_with(place);
        }
    }

    fn note(&self, what: &str) -> Option<String> {
        self.first.as_ref().map(|first| format!("{what}: {}, the first at {first}", self.count))
    }
}

#[derive(Default)]
pub struct Counts {
    pub empty_rows: Occurrences,
    pub comments: Occurrences,
    pub repeated_headers: Occurrences,
    pub rows_in_quotes: Occurrences,
    pub totals: Occurrences,
    pub false_totals: Occurrences,
    pub odd_cells: Occurrences,
    pub filled: Occurrences,
    pub unseen_categories: Occurrences,
    pub unlabelled: Occurrences,
    has_labels: bool,
    unseen_labels: UnseenLabels,
}

impl Counts {
    pub fn add_labels(&mut self, data: &Data, options: &ReadOptions) {
        self.has_labels |= data.labels().is_some();
        if let Some(model) = &options.model {
            self.unseen_labels.add(data, model);
        }
    }

    pub fn notes(&self, options: &ReadOptions) -> Vec<String> {
        let totals = self.totals.first.as_ref().map(|first| match self.totals.count {
            1 => format!("{first} is left out: it is a total of the other rows"),
            count => format!("{count} rows of totals are left out, the first at {first}"),
        });
        let unlabelled = self.unlabelled.first.as_ref().filter(|_| self.has_labels);
        let notes = [
            self.empty_rows.note("empty rows skipped"),
            self.comments.note("comments skipped"),
            self.repeated_headers.note("repeats of the header skipped"),
            self.rows_in_quotes.note("quoted cells that span what look like whole rows"),
            totals,
            self.false_totals.note("rows that say total but do not add up, and are kept"),
            self.odd_cells.note("cells that do not fit their column of numbers, and count as missing"),
            self.filled.note("missing cells filled in"),
            self.unseen_categories.note(UNSEEN_CATEGORIES),
            unlabelled.map(|first| unlabelled_note(self.unlabelled.count, first, options.model.is_some())),
            options.model.as_ref().and_then(|model| self.unseen_labels.note(model)),
        ];
        notes.into_iter().flatten().collect()
    }
}

const UNSEEN_CATEGORIES: &str = "categories that training never saw, and that count as none of its own";

/// A name for the note's kind that no release changes.
pub fn note_code(note: &str) -> &'static str {
    if note.starts_with(UNSEEN_CATEGORIES) { "unseen-category" } else { "table-note" }
}
