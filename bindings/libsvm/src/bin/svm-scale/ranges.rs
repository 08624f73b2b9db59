//! The range of each feature, and the file that keeps them.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use svmo::internal::io::libsvm_model::{General, Node};
use svmo_libsvm::programs::{Failure, Outcome};

/// From low to high.
#[derive(Clone, Copy)]
pub struct Interval(pub f64, pub f64);

impl Interval {
    const EMPTY: Self = Self(f64::MAX, f64::MIN);

    pub fn is_proper(self) -> bool {
        self.0 < self.1
    }

    fn including(self, value: f64) -> Self {
        Self(if self.0 < value { self.0 } else { value }, if self.1 > value { self.1 } else { value })
    }

    /// The ends map exactly. The order of operations fixes the last digit, which LIBSVM's output shows for labels.
    pub fn map(self, value: f64, onto: Self) -> f64 {
        match value {
            _ if value == self.0 => onto.0,
            _ if value == self.1 => onto.1,
            _ => onto.0 + (onto.1 - onto.0) * (value - self.0) / (self.1 - self.0),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", General(self.0, General::EXACT), General(self.1, General::EXACT))
    }
}

pub struct Ranges {
    pub limits: Interval,
    /// Only the features that vary.
    pub features: BTreeMap<i32, Interval>,
    pub label_limits: Option<Interval>,
    pub labels: Interval,
}

impl Ranges {
    pub fn of(rows: &[&[Node]], labels: &[f64], limits: Interval, label_limits: Option<Interval>) -> Self {
        let mut seen = BTreeMap::new();
        for node in rows.iter().copied().flatten() {
            let (range, count) = seen.entry(node.index).or_insert((Interval::EMPTY, 0));
            *range = range.including(node.value);
            *count += 1;
        }
        // An absent feature counts as zero, except at index 0.
        let complete = |(index, (range, count)): (i32, (Interval, usize))| {
            (index, if count < rows.len() && index > 0 { range.including(0.0) } else { range })
        };
        let features = seen.into_iter().map(complete).filter(|(_, range)| range.is_proper()).collect();
        Self {
            limits,
            features,
            label_limits,
            labels: labels.iter().copied().fold(Interval::EMPTY, Interval::including),
        }
    }

    pub fn save(&self, path: &Path) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        if let Some(limits) = self.label_limits {
            writeln!(file, "y\n{limits}\n{}", self.labels)?;
        }
        writeln!(file, "x\n{}", self.limits)?;
        self.features.range(1..).try_for_each(|(index, range)| writeln!(file, "{index} {range}"))?;
        file.flush()
    }

    /// Takes the file's ranges and limits, and returns the features that vary here but are missing there.
    pub fn restore(&mut self, path: &Path) -> Outcome<Vec<i32>> {
        let text = std::fs::read(path).map_err(|_| Failure::Message(format!("can't open file {}", path.display())))?;
        let own = self.features.split_off(&1);
        self.parse(&String::from_utf8_lossy(&text))
            .map_err(|line| Failure::Message(format!("ERROR: {}, line {line}: not a valid range", path.display())))?;
        let missing = own.into_keys().filter(|index| !self.features.contains_key(index)).collect();
        self.features.retain(|_, range| range.0 != range.1);
        Ok(missing)
    }

    /// The error is the number of the line.
    fn parse(&mut self, text: &str) -> Result<(), usize> {
        let mut words = Words::of(text);
        if words.skip("y") {
            self.label_limits = Some(words.interval()?);
            self.labels = words.interval()?;
        }
        words.next(|word| (word == "x").then_some(()))?;
        self.limits = words.interval()?;
        while !words.words.is_empty() {
            self.features.insert(words.next(|word| word.parse().ok().filter(|&index| index >= 0))?, words.interval()?);
        }
        Ok(())
    }
}

struct Words<'a> {
    /// With their lines; the next is last.
    words: Vec<(usize, &'a str)>,
    past_end: usize,
}

impl<'a> Words<'a> {
    fn of(text: &'a str) -> Self {
        let words = (1..).zip(text.lines()).flat_map(|(at, line)| line.split_whitespace().map(move |word| (at, word)));
        let mut words: Vec<_> = words.collect();
        words.reverse();
        Self { words, past_end: text.lines().count() + 1 }
    }

    fn skip(&mut self, expected: &str) -> bool {
        self.words.pop_if(|(_, word)| *word == expected).is_some()
    }

    fn next<T>(&mut self, parse: impl Fn(&str) -> Option<T>) -> Result<T, usize> {
        let (line, word) = self.words.pop().ok_or(self.past_end)?;
        parse(word).ok_or(line)
    }

    fn interval(&mut self) -> Result<Interval, usize> {
        let real = |word: &str| word.parse().ok().filter(|value: &f64| value.is_finite());
        Ok(Interval(self.next(real)?, self.next(real)?))
    }
}
