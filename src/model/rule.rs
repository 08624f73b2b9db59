//! From decision values to a prediction.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::data::Data;
pub use crate::solver::general::argmax::first_greatest;

/// What a method predicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// One of the training labels.
    Classification,
    /// A number.
    Regression,
    /// +1 for a row like the training rows, -1 for an outlier. Training needs no labels.
    OneClass,
}

impl Task {
    /// The data with its text labels as this task takes them. One class has no use for them, and to a regression, whole
    /// numbers that were too long to be read as classes are numbers after all.
    pub(crate) fn reading_of(self, data: &Data) -> Cow<'_, Data> {
        if self == Self::Classification || data.schema.class_names.is_empty() {
            return Cow::Borrowed(data);
        }
        let number = |&label: &f64| match label.is_nan() {
            true => Some(label),
            false => data.class_name(label)?.parse().ok().filter(|number: &f64| number.is_finite()),
        };
        let labels = data.labels().and_then(|labels| labels.iter().map(number).collect::<Option<Vec<f64>>>());
        if self == Self::Regression && labels.is_none() {
            return Cow::Borrowed(data);
        }
        let mut data = Data { labels, ..data.clone() };
        Arc::make_mut(&mut data.schema).class_names.clear();
        Cow::Owned(data)
    }
}

impl std::fmt::Display for Task {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Classification => "classification",
            Self::Regression => "regression",
            Self::OneClass => "one-class",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// The one value itself.
    Value,
    /// The second class if the one value is above zero, else the first.
    Sign,
    /// One value for each of [`class_pairs`]: below zero votes for its first class, anything else for its second.
    Vote,
    /// One value for each class; the greatest wins.
    Argmax,
}

/// (0, 1), (0, 2), ..., (1, 2), ...
pub fn class_pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}

/// The position of a pair among [`class_pairs`].
fn pair_number(first: usize, second: usize, classes: usize) -> usize {
    first * (2 * classes - first - 1) / 2 + second - first - 1
}

impl Rule {
    pub fn task(self) -> Task {
        match self {
            Self::Value => Task::Regression,
            Self::Sign => Task::OneClass,
            Self::Vote | Self::Argmax => Task::Classification,
        }
    }

    /// The number of decision values that it reads.
    pub fn outputs(self, classes: usize) -> usize {
        match self {
            Self::Value | Self::Sign => 1,
            Self::Vote => classes * classes.saturating_sub(1) / 2,
            Self::Argmax => classes,
        }
    }

    /// The winning class's position, if it would be the same with each value `o` off by up to `error(o)`.
    ///
    /// With `breaks_ties`, no vote that may be tied is certain.
    pub fn certain_class(
        self,
        values: &[f64],
        error: impl Fn(usize) -> f64,
        classes: usize,
        breaks_ties: bool,
    ) -> Option<usize> {
        let winner = self.class(values, classes);
        let is_certain = match self {
            Self::Value => false,
            Self::Sign => values[0].abs() > error(0),
            Self::Vote if classes == 2 => values[0].abs() > error(0),
            Self::Argmax => {
                let loses = |class: usize| values[class] + error(class) < values[winner] - error(winner);
                (0..classes).all(|class| class == winner || loses(class))
            }
            Self::Vote => {
                let surely_beats = |class: usize, other: usize| {
                    let pair = pair_number(class.min(other), class.max(other), classes);
                    (if class > other { values[pair] } else { -values[pair] }) > error(pair)
                };
                let others = |class: usize| (0..classes).filter(move |&other| other != class);
                let fewest_votes = others(winner).filter(|&other| surely_beats(winner, other)).count();
                let most_votes = |class: usize| others(class).filter(|&other| !surely_beats(other, class)).count();
                let loses =
                    |class: usize| most_votes(class) + usize::from(class < winner || breaks_ties) <= fewest_votes;
                fewest_votes == classes - 1 || others(winner).all(loses)
            }
        };
        (is_certain && values.iter().fold(true, |all, value| all & value.is_finite())).then_some(winner)
    }

    /// The winning class's position. A tie goes to the earliest.
    pub fn class(self, values: &[f64], classes: usize) -> usize {
        match self {
            Self::Value | Self::Sign => usize::from(values[0] > 0.0),
            Self::Argmax => first_greatest(values.iter().copied()),
            Self::Vote if classes == 2 => usize::from(values[0] >= 0.0),
            Self::Vote => first_greatest((0..classes).map(|class| votes(values, class, classes) as f64)),
        }
    }
}

fn votes(values: &[f64], class: usize, classes: usize) -> usize {
    let as_first = values[pair_number(class, class + 1, classes)..][..classes - class - 1].iter();
    let as_second = (0..class).filter(|&first| values[pair_number(first, class, classes)] >= 0.0);
    as_first.filter(|&&value| value < 0.0).count() + as_second.count()
}

/// Of the classes with as many votes as the `winner`, the one whose pairs' values sum highest in its favour.
pub fn break_tie(values: &[f64], winner: usize, classes: usize) -> usize {
    let most = votes(values, winner, classes);
    let favour = |class: usize| -> f64 {
        let as_first = (class + 1..classes).map(|second| -values[pair_number(class, second, classes)]);
        as_first.chain((0..class).map(|first| values[pair_number(first, class, classes)])).sum()
    };
    let is_tied = |class: usize| votes(values, class, classes) == most;
    first_greatest((0..classes).map(|class| if is_tied(class) { favour(class) } else { f64::NEG_INFINITY }))
}
