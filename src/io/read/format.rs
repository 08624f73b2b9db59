//! Tells the formats apart by their contents.

use super::options::{Format, ReadOptions};
use super::{indexed, table};

pub fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

pub fn recognise(text: &str, options: &ReadOptions) -> Format {
    // Enough to tell the formats apart, at a cost that does not grow with the file.
    const SAMPLE_LINES: usize = 100;
    const SAMPLE_WORDS: usize = 20;
    let is_entry =
        |word: &str| word.split_once(':').is_some_and(|(index, _)| index == "qid" || index.parse::<i64>().is_ok());
    // A table's first cell may be a timestamp, whose time looks like an entry.
    let is_date = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && word.matches(['-', '/', '.']).count() == 2
            && word.parse::<f64>().is_err()
    };
    let is_libsvm = |line: &str| {
        let mut words = line.split('#').next().unwrap_or(line).split_whitespace().take(SAMPLE_WORDS);
        let first = words.next().unwrap_or("");
        match words.next() {
            Some(second) => {
                !first.contains([';', '"'])
                    && !first.rsplit(',').next().is_some_and(is_date)
                    && is_entry(second)
                    && words.all(is_entry)
            }
            None => is_entry(first) && !first.contains([',', ';', '|']),
        }
    };
    if table::is_arff(text) {
        return Format::Arff;
    }
    // A bare number is a LIBSVM row of zeros, and says nothing either way.
    let lines = content_lines(indexed::split_counts(text).map_or(text, |counted| counted.rest));
    let sample: Vec<&str> = lines.take(SAMPLE_LINES).filter(|line| line.parse::<f64>().is_err()).collect();
    let is_most = |holds: &dyn Fn(&str) -> bool| 2 * sample.iter().filter(|line| holds(line)).count() > sample.len();
    let is_delimited = sample.iter().any(|line| line.contains(table::DELIMITERS.map(char::from)));
    let is_aligned = |line: &str| line.contains(' ') && !line.split_whitespace().last().is_some_and(is_entry);
    let is_table = is_delimited || options.trained_table().is_some() || is_most(&is_aligned);
    let trained = options.settled_table().and_then(|table| table.punctuation?.delimiter);
    let is_as_trained = trained.is_some_and(|own| {
        own.is_ascii_punctuation()
            && own != b':'
            && is_most(&|line| line.split('#').next().is_some_and(|line| line.as_bytes().contains(&own)))
    });
    if options.delimiter.is_some() || is_as_trained || (is_table && !is_most(&is_libsvm)) {
        Format::Table
    } else {
        Format::Libsvm
    }
}
