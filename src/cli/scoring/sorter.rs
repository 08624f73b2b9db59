//! Sorts more numbers than memory should hold: in runs that wait in a temporary file, and are then merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

const BYTES_PER_NUMBER: usize = size_of::<u128>();
/// 16 MiB.
const NUMBERS_PER_RUN: usize = 1 << 20;
/// While they are merged, the runs share as many in memory, but none has fewer than this.
const FEWEST_READ_AT_ONCE: usize = 64;

#[derive(Default)]
pub struct Sorter {
    numbers: Vec<u128>,
    file: Option<File>,
    /// Each run's place in the file, counted in numbers.
    runs: Vec<Range<u64>>,
}

impl Sorter {
    pub fn push(&mut self, number: u128) {
        self.numbers.push(number);
    }

    /// Writes the numbers as a run, if there are enough.
    pub fn make_room(&mut self) -> io::Result<()> {
        if self.numbers.len() < NUMBERS_PER_RUN {
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile()?),
        };
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.numbers.len() as u64);
        self.numbers.sort_unstable();
        let mut writer = BufWriter::new(file);
        self.numbers.drain(..).try_for_each(|number| writer.write_all(&number.to_le_bytes()))?;
        writer.flush()
    }

    pub fn into_sorted(mut self) -> io::Result<Sorted> {
        self.numbers.sort_unstable_by_key(|&number| Reverse(number));
        let mut runs: Vec<Run> = self.runs.into_iter().map(|unread| Run { in_hand: Vec::new(), unread }).collect();
        runs.push(Run { in_hand: self.numbers, unread: 0..0 });
        let mut sorted = Sorted { file: self.file, runs, heads: BinaryHeap::new() };
        (0..sorted.runs.len()).try_for_each(|run| sorted.advance(run))?;
        Ok(sorted)
    }
}

struct Run {
    /// They descend.
    in_hand: Vec<u128>,
    unread: Range<u64>,
}

pub struct Sorted {
    file: Option<File>,
    runs: Vec<Run>,
    /// The least number of each run that has any left, with the run.
    heads: BinaryHeap<Reverse<(u128, usize)>>,
}

impl Sorted {
    /// The least that is left.
    pub fn pop(&mut self) -> io::Result<Option<u128>> {
        let Some(Reverse((number, run))) = self.heads.pop() else { return Ok(None) };
        self.advance(run)?;
        Ok(Some(number))
    }

    fn advance(&mut self, run: usize) -> io::Result<()> {
        let at_once = (NUMBERS_PER_RUN / self.runs.len()).max(FEWEST_READ_AT_ONCE);
        let Run { in_hand, unread } = &mut self.runs[run];
        if let Some(file) = self.file.as_mut().filter(|_| in_hand.is_empty() && !unread.is_empty()) {
            let count = (unread.end - unread.start).min(at_once as u64);
            let mut bytes = vec![0; count as usize * BYTES_PER_NUMBER];
            file.seek(SeekFrom::Start(unread.start * BYTES_PER_NUMBER as u64))?;
            file.read_exact(&mut bytes)?;
            unread.start += count;
            in_hand.extend(bytes.as_chunks().0.iter().rev().map(|&bytes| u128::from_le_bytes(bytes)));
        }
        self.heads.extend(in_hand.pop().map(|number| Reverse((number, run))));
        Ok(())
    }
}
