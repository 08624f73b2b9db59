//! A model's named arrays: those that follow from its shape, and those that its method recorded.

use std::borrow::Cow;

use ndarray::{Array1, Array2, Axis};

use super::{Calibration, Expansion, LinearBank, Model, Scorer};
use crate::error::{Result, fail};
use crate::kernel::Kernel;
use crate::linalg;
use crate::params::nearest_name;

fn one_row(values: impl IntoIterator<Item = f64>) -> Array2<f64> {
    Array1::from_iter(values).insert_axis(Axis(0))
}

impl Model {
    /// The names that [`Self::array`] knows for this model.
    pub fn array_names(&self) -> Vec<&str> {
        let expansion = self.expansion();
        let is_linear = match &self.0.scorer {
            Scorer::Expansion(expansion) => expansion.kernel == Kernel::Linear,
            scorer => matches!(scorer, Scorer::Linear(_)),
        };
        let is_coded = matches!(self.0.scorer, Scorer::Coded(_));
        let derived = [
            (
                "support-rows",
                expansion.is_some_and(|expansion| expansion.training_rows.len() == expansion.support_vectors.len()),
            ),
            ("support-vectors", expansion.is_some_and(|expansion| expansion.kernel != Kernel::Precomputed)),
            ("dual-coefficients", expansion.is_some()),
            ("intercepts", expansion.is_some() || is_linear || is_coded),
            ("dictionary", is_coded || matches!(self.0.scorer, Scorer::CodedParts(_))),
            ("codes", is_coded),
            ("weights", is_linear),
            ("scales", self.0.scaling.is_some()),
            ("sigmoids", matches!(self.0.calibration, Some(Calibration::Pairwise(_)))),
            ("threshold", self.threshold().is_some()),
            ("laplace-scale", matches!(self.0.calibration, Some(Calibration::Laplace { .. }))),
        ];
        let derived = derived.into_iter().filter(|&(name, present)| present && !self.0.arrays.contains_key(name));
        derived.map(|(name, _)| name).chain(self.0.arrays.keys().map(String::as_str)).collect()
    }

    /// Something that the fit found, as a matrix; a list is one row. Row and feature numbers count from 0.
    ///
    /// | name | shape | contents |
    /// |---|---|---|
    /// | `support-rows` | 1 x vectors | each support vector's row in the training data |
    /// | `support-vectors` | vectors x features | as the kernel sees them, so after any scaling |
    /// | `dual-coefficients` | outputs x vectors | signed: a decision value is their sum with the kernel values |
    /// | `intercepts` | 1 x outputs | added to that sum, or to the product with `weights` |
    /// | `weights` | outputs x features | of a linear model; with `scale`, they too apply to the scaled features |
    /// | `scales` | 2 x features | with `scale`: a feature becomes `(x - first) * second` |
    /// | `sigmoids` | pairs x 2 | with `probability`: the later class has `1 / (1 + exp(first * value + second))` |
    /// | `threshold` | 1 x 1 | with `threshold`: [`Self::threshold`] |
    ///
    /// Each method's documentation lists its own.
    pub fn array(&self, name: &str) -> Result<Array2<f64>> {
        if let Some(array) = self.0.arrays.get(name) {
            return Ok(array.clone());
        }
        if let ("scales", Some(scaling)) = (name, &self.0.scaling) {
            return scaling.table(self.features());
        }
        let names = self.array_names();
        let known = names.contains(&name).then_some(name);
        Ok(match (known, self.expansion(), &self.0.scorer, &self.0.calibration) {
            (Some("support-rows"), Some(expansion), ..) => {
                one_row(expansion.training_rows.iter().map(|&row| row.into()))
            }
            (Some("support-vectors"), Some(Expansion { support_vectors, .. }), scorer, _) => {
                support_vectors.to_array(if matches!(scorer, Scorer::Expansion(_)) {
                    self.features()
                } else {
                    support_vectors.width()
                })?
            }
            (Some("dual-coefficients"), Some(expansion), ..) => expansion.coefficients()?,
            (Some("intercepts"), Some(expansion), ..) => one_row(expansion.intercepts.iter().copied()),
            (Some("intercepts"), _, Scorer::Linear(bank), _) => one_row(bank.intercepts.iter().copied()),
            (Some("intercepts"), _, Scorer::Coded(bank), _) => one_row(bank.intercepts.iter().copied()),
            (Some("dictionary"), _, Scorer::Coded(bank), _) => bank.atoms().clone(),
            (Some("dictionary"), _, Scorer::CodedParts(parts), _) => parts.atoms.clone(),
            (Some("codes"), _, Scorer::Coded(bank), _) => bank.codes()?,
            (Some("weights"), _, Scorer::Linear(bank), _) => self.weights(bank)?,
            (Some("weights"), Some(expansion), ..) => {
                self.weights(expansion.as_linear().expect("the kernel is linear")?)?
            }
            (Some("sigmoids"), .., Some(Calibration::Pairwise(sigmoids))) => {
                Array2::from(Vec::from_iter(sigmoids.iter().map(|sigmoid| [sigmoid.slope, sigmoid.offset])))
            }
            (Some("threshold"), ..) => one_row(self.threshold()),
            (Some("laplace-scale"), .., Some(Calibration::Laplace { scale, .. })) => one_row([*scale]),
            _ => {
                let hint = nearest_name(name, names.iter().copied());
                fail!(NoSuchArray, "this model has no array '{name}' (it has: {}){hint}", names.join(", "));
            }
        })
    }

    /// The kernel expansion at the end of the scorer, if that is what it ends in.
    #[doc(hidden)]
    pub fn expansion(&self) -> Option<&Expansion> {
        let mut scorer = &self.0.scorer;
        loop {
            match scorer {
                Scorer::Mapped(mapped) => scorer = &mapped.scorer,
                Scorer::Expansion(expansion) => return Some(expansion),
                _ => return None,
            }
        }
    }

    /// If it is linear: its functions of the features as they are before any scaling.
    #[doc(hidden)]
    pub fn linear_functions(&self) -> Option<Result<Cow<'_, LinearBank>>> {
        let bank = match &self.0.scorer {
            Scorer::Expansion(expansion) => expansion.as_linear()?,
            Scorer::Linear(bank) => Ok(&**bank),
            _ => return None,
        };
        Some(bank.map(|bank| {
            self.0.scaling.as_ref().map_or(Cow::Borrowed(bank), |scaling| Cow::Owned(bank.before(scaling)))
        }))
    }

    fn weights(&self, bank: &LinearBank) -> Result<Array2<f64>> {
        let mut weights = linalg::zeros(self.outputs(), self.features(), "linear weights")?;
        for (feature, values) in bank.features().take_while(|&(feature, _)| feature < self.features()) {
            weights.column_mut(feature).iter_mut().zip(values).for_each(|(weight, value)| *weight = *value);
        }
        Ok(weights)
    }
}

impl Expansion {
    /// Outputs by support vectors.
    pub fn coefficients(&self) -> Result<Array2<f64>> {
        let mut table = linalg::zeros(self.outputs.len(), self.support_vectors.len(), "dual coefficients")?;
        for (mut row, output) in table.rows_mut().into_iter().zip(&self.outputs) {
            output.indices.iter().zip(&output.values).for_each(|(&vector, &value)| row[vector as usize] = value);
        }
        Ok(table)
    }
}
