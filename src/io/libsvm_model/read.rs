//! Reads a model file, and checks that its parts agree.

use std::path::Path;

use super::{KernelType, Machine, Node, NodeRows, SvmType};
use crate::error::{Code, Result, ensure, fail};
use crate::model::{Rule, Task};

/// [`read`] for a file, whose name any error then bears.
pub fn read_file(path: &Path) -> Result<(Machine, NodeRows)> {
    let text = std::fs::read(path)
        .map_err(|error| Code::CannotRead.error(format!("cannot read {}: {error}", path.display())))?;
    read(&text).map_err(|error| error.at(path.display()))
}

/// The model and its support vectors. An error names its line.
pub fn read(text: &[u8]) -> Result<(Machine, NodeRows)> {
    let mut words = Words { rest: text, line: 1 };
    let model = read_header(&mut words).and_then(|(mut machine, count)| {
        let vectors = read_vectors(&mut words, &mut machine, count)?;
        Ok((machine, vectors))
    });
    model.map_err(|error| error.at(format_args!("line {}", words.line)))
}

struct Words<'a> {
    rest: &'a [u8],
    line: usize,
}

impl<'a> Words<'a> {
    /// The next word on this line.
    fn on_line(&mut self) -> Option<&'a [u8]> {
        let blanks = self.rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\x0c')).count();
        let length = self.rest[blanks..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        let word;
        (word, self.rest) = self.rest[blanks..].split_at(length);
        (length > 0).then_some(word)
    }

    /// The next word on any line.
    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(word) = self.on_line() {
                return Some(word);
            }
            self.rest = self.rest.get(1..)?;
            self.line += usize::from(!self.rest.is_empty());
        }
    }

    fn value<T>(&mut self, key: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<T> {
        let Some(word) = self.next() else { fail!(DamagedModel, "the model is cut short within {key}") };
        parse(word)
            .ok_or_else(|| Code::DamagedModel.error(format!("'{}' is not a valid value of {key}", excerpt(word))))
    }

    fn list<T>(&mut self, key: &str, count: Option<usize>, parse: fn(&[u8]) -> Option<T>) -> Result<Vec<T>> {
        let Some(count) = count else { fail!(DamagedModel, "{key} comes before nr_class") };
        (0..count).map(|_| self.value(key, parse)).collect()
    }
}

fn excerpt(word: &[u8]) -> String {
    /// Longer than any key or number, and short enough for a message.
    const LONGEST: usize = 40;
    word[..word.len().min(LONGEST)].escape_ascii().to_string()
}

fn real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().filter(|number: &f64| number.is_finite())
}

fn integer(word: &[u8]) -> Option<i32> {
    str::from_utf8(word).ok()?.parse().ok()
}

fn natural(word: &[u8]) -> Option<i32> {
    integer(word).filter(|&number| number >= 0)
}

/// The header, and the count of support vectors that it announces.
fn read_header(words: &mut Words) -> Result<(Machine, usize)> {
    let mut machine = Machine::default();
    let mut classes = None;
    let mut vectors = 0;
    let mut seen = Vec::new();
    loop {
        let Some(key) = words.next().map(excerpt) else { fail!(DamagedModel, "the model ends before its SV section") };
        ensure!(!seen.contains(&key), DamagedModel, "{key} appears twice");
        let pairs = classes.map(|classes| Rule::Vote.outputs(classes));
        match key.as_str() {
            "svm_type" => machine.svm_type = words.value(&key, |word| SvmType::from_name(&excerpt(word)))?,
            "kernel_type" => machine.kernel.kind = words.value(&key, |word| KernelType::from_name(&excerpt(word)))?,
            "degree" => machine.kernel.degree = words.value(&key, natural)?,
            "gamma" => machine.kernel.gamma = words.value(&key, |word| real(word).filter(|&gamma| gamma >= 0.0))?,
            "coef0" => machine.kernel.coef0 = words.value(&key, real)?,
            "nr_class" => classes = Some(words.value(&key, |word| natural(word).filter(|&count| count > 0))? as usize),
            "total_sv" => vectors = words.value(&key, natural)? as usize,
            "rho" => machine.rho = words.list(&key, pairs, real)?,
            "label" => machine.labels = words.list(&key, classes, integer)?,
            "probA" => machine.prob_a = Some(words.list(&key, pairs, real)?),
            "probB" => machine.prob_b = Some(words.list(&key, pairs, real)?),
            "prob_density_marks" => {
                machine.density_marks = Some(words.list(&key, Some(Machine::DENSITY_MARKS), real)?)
            }
            "nr_sv" => machine.class_sizes = words.list(&key, classes, natural)?,
            "SV" => break,
            _ => fail!(DamagedModel, "'{key}' is not a key of a LIBSVM model"),
        }
        seen.push(key);
    }

    let for_classes: &[&str] = if machine.svm_type.classifies() { &["label", "nr_sv"] } else { &[] };
    let needed = ["svm_type", "kernel_type", "nr_class", "total_sv", "rho"].iter().chain(for_classes).copied();
    for key in needed.chain(machine.kernel.used().map(|(key, _)| key)) {
        ensure!(seen.iter().any(|seen| seen == key), DamagedModel, "the header lacks {key}");
    }
    ensure!(classes == Some(machine.classes()), DamagedModel, "nr_class must be 2 for {}", machine.svm_type.name());
    if machine.svm_type.task() == Task::Classification {
        let total: usize = machine.class_sizes.iter().map(|&size| size as usize).sum();
        ensure!(total == vectors, DamagedModel, "nr_sv adds up to {total}, but total_sv is {vectors}");
    } else {
        (machine.labels, machine.class_sizes) = Default::default();
    }
    Ok((machine, vectors))
}

fn read_vectors(words: &mut Words, machine: &mut Machine, count: usize) -> Result<NodeRows> {
    ensure!(count == 0 || machine.classes() > 1, DamagedModel, "a model of one class has no support vectors");
    machine.coefficients = vec![Vec::new(); machine.classes() - 1];
    let mut vectors = NodeRows::default();
    for done in 0..count {
        let Some(first) = words.next() else {
            fail!(DamagedModel, "the model is cut short: it has {done} of its {count} support vectors");
        };
        let mut line = [first].into_iter().chain(std::iter::from_fn(|| words.on_line()));
        for row in &mut machine.coefficients {
            let word = line.next().unwrap_or_default();
            let Some(coefficient) = real(word) else {
                fail!(DamagedModel, "expected a coefficient, not '{}'", excerpt(word))
            };
            row.push(coefficient);
        }
        read_nodes(line, machine.kernel.kind, &mut vectors)?;
    }
    ensure!(words.next().is_none(), DamagedModel, "there are more support vectors than total_sv, which is {count}");
    Ok(vectors)
}

fn read_nodes<'a>(line: impl Iterator<Item = &'a [u8]>, kind: KernelType, vectors: &mut NodeRows) -> Result<()> {
    let mut previous = -1;
    let mut first_value = None;
    for word in line {
        let colon = word.iter().position(|&byte| byte == b':');
        let node = colon.and_then(|at| Some(Node { index: natural(&word[..at])?, value: real(&word[at + 1..])? }));
        let Some(node) = node else { fail!(DamagedModel, "expected index:value, not '{}'", excerpt(word)) };
        ensure!(node.index > previous, DamagedModel, "the index {} is repeated or out of order", node.index);
        previous = node.index;
        first_value.get_or_insert(node.value);
        vectors.push(node)?;
    }
    let has_serial = first_value.is_some_and(|serial| (1.0..=f64::from(i32::MAX)).contains(&serial));
    ensure!(has_serial || kind != KernelType::Precomputed, DamagedModel, "the support vector has no serial number");
    vectors.end_row();
    Ok(())
}
