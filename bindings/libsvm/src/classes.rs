//! The classes of a problem, in LIBSVM's order.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ClassOrder {
    /// By first appearance.
    FirstSeen,
    /// The same, except that the two classes -1 then +1 become +1 then -1.
    #[default]
    PositiveFirst,
}

pub struct Classes {
    pub labels: Vec<i32>,
    /// Each class's rows, in the order in which they came.
    pub members: Vec<Vec<usize>>,
}

impl Classes {
    pub fn of(row_labels: &[f64], rows: impl IntoIterator<Item = usize>, order: ClassOrder) -> Self {
        let mut labels = Vec::new();
        let mut members: Vec<Vec<usize>> = Vec::new();
        let mut positions = BTreeMap::new();
        for row in rows {
            let label = row_labels[row] as i32;
            let class = *positions.entry(label).or_insert_with(|| {
                labels.push(label);
                members.push(Vec::new());
                labels.len() - 1
            });
            members[class].push(row);
        }
        if order == ClassOrder::PositiveFirst && labels == [-1, 1] {
            labels.reverse();
            members.reverse();
        }
        Self { labels, members }
    }

    pub fn rows_of_pair(&self, (first, second): (usize, usize)) -> Vec<usize> {
        [&self.members[first][..], &self.members[second]].concat()
    }
}
