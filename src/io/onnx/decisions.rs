//! From decision values to classes and probabilities, as [`Rule`] and [`Calibration`] go there.

use ndarray::{Array2, aview1};

use super::builder::{Builder, Value};
use super::messages::{Attribute, Element};
use crate::error::Result;
use crate::model::{
    Calibration, Coupling, DENSITY_PROBABILITIES, LEAST_PROBABILITY, Platt, Rule, Threshold, class_pairs,
};

impl Builder {
    /// The position of each row's class.
    pub fn class(&self, values: Value, rule: Rule, classes: usize, breaks_ties: bool) -> Result<Value> {
        let merits = match rule {
            Rule::Value | Rule::Sign => {
                return Ok(self.cast(self.with_number("Greater", self.sum(values, false), 0.0), Element::Int64));
            }
            Rule::Argmax => values,
            Rule::Vote => {
                let votes = self.sum(self.wins(self.indicator("GreaterOrEqual", values, 0.0), classes)?, false);
                if breaks_ties {
                    let is_tied = self.apply("GreaterOrEqual", &[votes, self.greatest(votes)]);
                    let favour = self.sum(self.in_favour(values, classes)?, false);
                    self.apply("Where", &[is_tied, favour, self.number(f64::NEG_INFINITY)])
                } else {
                    votes
                }
            }
        };
        Ok(self.apply_with(
            "ArgMax",
            &[merits],
            vec![Attribute::of_integer("axis", 1), Attribute::of_integer("keepdims", 0)],
        ))
    }

    /// As [`Threshold::class`].
    pub fn class_at(&self, values: Value, outputs: usize, threshold: Threshold) -> Result<Value> {
        let sign = if threshold.positive == 1 { 1.0 } else { -1.0 };
        let signs = self.table(aview1(&[-sign, sign][2 - outputs..]))?;
        let margin = self.sum(self.apply("Mul", &[values, signs]), false);
        let gives_second = if threshold.positive == 1 { "GreaterOrEqual" } else { "Less" };
        Ok(self.cast(self.with_number(gives_second, margin, threshold.margin), Element::Int64))
    }

    fn square(&self, classes: usize, entry: fn(usize, usize) -> f64) -> Result<Value> {
        self.admit(2 * classes * classes)?;
        self.table(Array2::from_shape_fn((classes, classes), |(own, other)| entry(own, other)).view())
    }

    /// Rows by classes by classes: each pair's value for its second class, and negated for its first.
    fn in_favour(&self, by_pair: Value, classes: usize) -> Result<Value> {
        let signs = self.square(classes, |own, other| f64::from(own > other) - f64::from(own < other))?;
        let mut numbers = vec![0; classes * classes];
        for ((first, second), number) in class_pairs(classes).zip(0..) {
            (numbers[first * classes + second], numbers[second * classes + first]) = (number, number);
        }
        Ok(self
            .apply("Mul", &[self.along(1, "Gather", &[by_pair, self.integers(&[classes, classes], &numbers)]), signs]))
    }

    /// In the same shape, each class's chance against each other, from that of each pair's second class.
    fn wins(&self, of_second: Value, classes: usize) -> Result<Value> {
        Ok(self.apply(
            "Add",
            &[self.in_favour(of_second, classes)?, self.square(classes, |own, other| f64::from(own < other))?],
        ))
    }

    /// `None` for a regression.
    pub fn probabilities(
        &self,
        values: Value,
        calibration: &Calibration,
        classes: usize,
        outputs: usize,
    ) -> Result<Option<Value>> {
        let clamped =
            |value: Value, least: f64, most: f64| self.with_number("Min", self.with_number("Max", value, least), most);
        let of_both =
            |second: Value| self.along(1, "Concat", &[self.apply("Sub", &[self.number(1.0), second]), second]);
        Ok(Some(match calibration {
            Calibration::Pairwise(sigmoids) => {
                let negated = |part: fn(&Platt) -> f64| {
                    self.table(aview1(&Vec::from_iter(sigmoids.iter().map(|each| -part(each)))))
                };
                let odds = self.apply(
                    "Add",
                    &[self.apply("Mul", &[values, negated(|each| each.slope)?]), negated(|each| each.offset)?],
                );
                let of_second = clamped(self.apply("Sigmoid", &[odds]), LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY);
                if classes == 2 { of_both(of_second) } else { self.coupled(self.wins(of_second, classes)?, classes)? }
            }
            Calibration::Softmax { sharpness, offsets } => {
                let offsets = if offsets.is_empty() { self.number(0.0) } else { self.table(aview1(offsets))? };
                self.along(1, "Softmax", &[self.apply("Add", &[self.with_number("Mul", values, *sharpness), offsets])])
            }
            Calibration::Logistic if outputs < classes => of_both(self.apply("Sigmoid", &[values])),
            Calibration::Logistic => {
                let each = self.with_number("Max", self.apply("Sigmoid", &[values]), f64::MIN_POSITIVE);
                self.apply("Div", &[each, self.sum(each, true)])
            }
            Calibration::DensityMarks(marks) => {
                let is_past =
                    self.cast(self.apply("GreaterOrEqual", &[values, self.table(aview1(marks))?]), Element::Double);
                let share = self.with_number("Div", self.sum(is_past, true), marks.len() as f64);
                of_both(clamped(share, *DENSITY_PROBABILITIES.start(), *DENSITY_PROBABILITIES.end()))
            }
            Calibration::Laplace { .. } => return Ok(None),
        }))
    }

    /// The steps of [`couple`](crate::model::couple), for all rows at once. A row that has settled takes steps of zero.
    fn coupled(&self, wins: Value, classes: usize) -> Result<Value> {
        let [add, sub, mul, div] =
            ["Add", "Sub", "Mul", "Div"].map(|operator| move |a, b| self.apply(operator, &[a, b]));
        let identity = self.square(classes, |own, other| f64::from(own == other))?;
        let losses = self.apply_with("Transpose", &[wins], vec![Attribute::of_integers("perm", &[0, 2, 1])]);
        let diagonal = self.sum(mul(losses, losses), false);
        let q = sub(mul(self.apply("Unsqueeze", &[diagonal, self.list(&[2])]), identity), mul(wins, losses));
        let (matrix, column): (&[_], &[_]) = (&[None, Some(classes)], &[None, Some(1)]);
        let Coupling { most_sweeps, tolerance } = Coupling::of(classes);

        let sweep = |_, carried: &[Value]| {
            let shares = carried[0];
            let gradient = self.sum(mul(q, self.apply("Unsqueeze", &[shares, self.list(&[1])])), false);
            let level = self.sum(mul(gradient, shares), true);
            let moves =
                self.indicator("GreaterOrEqual", self.greatest(self.apply("Abs", &[sub(gradient, level)])), tolerance);
            let step = |class: Value, carried: &[Value]| {
                let (shares, level) = (carried[0], carried[1]);
                let (row, unit) = (self.along(1, "Gather", &[q, class]), self.along(0, "Gather", &[identity, class]));
                let (gradient, curvature) = (self.sum(mul(row, shares), true), self.sum(mul(row, unit), true));
                let step = mul(moves, div(sub(level, gradient), curvature));
                let total = self.with_number("Add", step, 1.0);
                let level = add(level, mul(step, add(add(gradient, gradient), mul(step, curvature))));
                (None, vec![div(add(shares, mul(step, unit)), total), div(level, mul(total, total))])
            };
            let after =
                self.repeat(self.integers(&[], &[classes as i64]), &[(shares, matrix), (level, column)], &[], &step);
            let moved = self.apply_with("ReduceSum", &[moves], vec![Attribute::of_integer("keepdims", 0)]);
            (Some(self.with_number("Greater", moved, 0.0)), vec![after[0]])
        };
        let even = self.with_number("Add", self.with_number("Mul", diagonal, 0.0), 1.0 / classes as f64);
        Ok(self.repeat(self.integers(&[], &[most_sweeps as i64]), &[(even, matrix)], &[], &sweep)[0])
    }
}
