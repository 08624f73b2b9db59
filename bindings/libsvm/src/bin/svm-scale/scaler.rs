//! Writes scaled rows, in time that grows with what is written and not with the largest index.

use std::io::{self, Write};

use svmo::internal::io::libsvm_model::{General, Node};

use crate::ranges::Ranges;

pub struct Scaler<'a> {
    ranges: &'a Ranges,
    /// The features that are not zero after scaling when they are absent, each with its text.
    when_absent: Vec<(i32, String)>,
}

impl<'a> Scaler<'a> {
    pub fn new(ranges: &'a Ranges) -> Self {
        let zeros = ranges.features.range(1..).map(|(&index, range)| (index, range.map(0.0, ranges.limits)));
        let text = |(index, value)| (index, format!("{index}:{} ", General(value, General::BRIEF)));
        Self { ranges, when_absent: zeros.filter(|&(_, value)| value != 0.0).map(text).collect() }
    }

    /// Returns the number of features written.
    pub fn write_row(&self, out: &mut impl Write, label: f64, row: &[Node]) -> io::Result<usize> {
        let Ranges { limits, features, label_limits, labels } = self.ranges;
        write!(out, "{} ", General(label_limits.map_or(label, |limits| labels.map(label, limits)), General::EXACT))?;
        let mut absent = self.when_absent.iter().peekable();
        let mut written = 0;
        for node in row {
            while let Some((index, text)) = absent.next_if(|(index, _)| *index <= node.index) {
                if *index < node.index {
                    out.write_all(text.as_bytes())?;
                    written += 1;
                }
            }
            let value = features.get(&node.index).map_or(0.0, |range| range.map(node.value, *limits));
            if value != 0.0 {
                write!(out, "{}:{} ", node.index, General(value, General::BRIEF))?;
                written += 1;
            }
        }
        written += absent.len();
        absent.try_for_each(|(_, text)| out.write_all(text.as_bytes()))?;
        writeln!(out).map(|()| written)
    }
}
