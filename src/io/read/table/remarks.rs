//! Notes on single columns, of which a wide table must not give one for each.

use std::collections::BTreeMap;

/// Of each kind, so many notes are given in full.
const MOST_IN_FULL: usize = 5;

#[derive(Default)]
pub struct Remarks {
    notes: Vec<String>,
    counts: BTreeMap<&'static str, usize>,
}

impl Remarks {
    /// `kind` completes "further columns that ...".
    pub fn add(&mut self, kind: &'static str, note: impl FnOnce() -> String) {
        let count = self.counts.entry(kind).or_insert(0);
        *count += 1;
        if *count <= MOST_IN_FULL {
            self.notes.push(note());
        }
    }

    pub fn into_notes(self) -> impl Iterator<Item = String> {
        let further = self.counts.into_iter().filter(|&(_, count)| count > MOST_IN_FULL);
        let further = further.map(|(kind, count)| format!("further columns that {kind}: {}", count - MOST_IN_FULL));
        self.notes.into_iter().chain(further)
    }
}
