//! From features to decision values.

use std::f64::consts::FRAC_PI_2;

use ndarray::{Axis, aview1};

use super::builder::{Builder, Value};
use crate::data::Rows;
use crate::error::{Result, fail};
use crate::kernel::Kernel;
use crate::kernel::low_rank::FourierMap;
use crate::linalg;
use crate::model::{Activation, Expansion, LinearBank, Scaling, Scorer, Transform};

/// Rows, with their width.
#[derive(Clone, Copy)]
pub struct Features {
    pub value: Value,
    pub width: usize,
}

impl Builder {
    pub fn scaled(&self, features: Features, scaling: &Scaling) -> Result<Features> {
        self.admit(2 * features.width)?;
        let table = scaling.table(features.width)?;
        let centred = self.apply("Sub", &[features.value, self.table(table.row(0))?]);
        Ok(Features { value: self.apply("Mul", &[centred, self.table(table.row(1))?]), ..features })
    }

    /// `method` names the model in a refusal.
    pub fn scores(&self, features: Features, scorer: &Scorer, method: &str) -> Result<Value> {
        let shape = match scorer {
            Scorer::Linear(bank) => return self.linear(features, bank),
            Scorer::Expansion(expansion) => return self.expansion(features, expansion),
            Scorer::Mapped(mapped) => {
                return self.scores(self.mapped(features, &mapped.transform, method)?, &mapped.scorer, method);
            }
            Scorer::Stack(stack) => {
                let parts = stack.0.iter().map(|part| self.scores(features, part, method));
                return Ok(self.along(1, "Concat", &parts.collect::<Result<Vec<_>>>()?));
            }
            Scorer::Coded(_) | Scorer::CodedParts(_) => "codes on a dictionary",
            Scorer::Gated(_) => "a gate between regressions",
            Scorer::Regions(_) => "regions between hyperplanes",
            Scorer::Matrix(_) => "a kernel of matrices",
        };
        fail!(
            CannotExport,
            "the ONNX export covers kernel, linear and mapped models, and {method} predicts by {shape}"
        );
    }

    fn columns(&self, features: Features, columns: &[i64]) -> Value {
        let are_all = columns.iter().copied().eq(0..features.width as i64);
        if are_all { features.value } else { self.along(1, "Gather", &[features.value, self.list(columns)]) }
    }

    fn linear(&self, features: Features, bank: &LinearBank) -> Result<Value> {
        let stored = || bank.features().take_while(|&(feature, _)| feature < features.width);
        let mut columns = Vec::from_iter(stored().map(|(feature, _)| feature as i64));
        columns.resize(columns.len().max(1), 0);
        let mut weights = linalg::zeros(columns.len(), bank.intercepts.len(), "linear weights")?;
        weights.rows_mut().into_iter().zip(stored()).for_each(|(mut row, (_, own))| row.assign(&aview1(own)));
        let products = self.apply("MatMul", &[self.columns(features, &columns), self.table(weights.view())?]);
        Ok(self.apply("Add", &[products, self.table(aview1(&bank.intercepts))?]))
    }

    fn expansion(&self, features: Features, expansion: &Expansion) -> Result<Value> {
        let Expansion { kernel, support_vectors, outputs, intercepts, .. } = expansion;
        if support_vectors.is_empty() {
            return self
                .linear(features, &LinearBank::new(linalg::zeros(1, outputs.len(), "weights")?, intercepts.clone()));
        }
        if let Some(bank) = (outputs.len() <= support_vectors.len()).then(|| expansion.as_linear()).flatten() {
            return self.linear(features, bank?);
        }
        self.admit(outputs.len() * support_vectors.len())?;
        let coefficients = self.table(expansion.coefficients()?.t())?;
        let sums = self.apply("MatMul", &[self.kernel_values(features, *kernel, support_vectors)?, coefficients]);
        Ok(self.apply("Add", &[sums, self.table(aview1(intercepts))?]))
    }

    /// Rows by support vectors.
    fn kernel_values(&self, features: Features, kernel: Kernel, vectors: &Rows) -> Result<Value> {
        let affine = |gamma: f64, coef0: f64| -> Result<Value> {
            Ok(self.with_number("Add", self.with_number("Mul", self.products(features, vectors)?, gamma), coef0))
        };
        let decay = |distances: Value, gamma: f64| self.apply("Exp", &[self.with_number("Mul", distances, -gamma)]);
        let difference = |row: Value, vectors: Value| self.apply("Sub", &[row, vectors]);
        let chi_squared = |row: Value, vectors: Value| {
            let (difference, sum) = (difference(row, vectors), self.apply("Add", &[row, vectors]));
            let share = self.apply("Div", &[difference, self.with_number("Max", sum, f64::MIN_POSITIVE)]);
            self.apply("Mul", &[share, difference])
        };
        Ok(match kernel {
            Kernel::Linear => self.products(features, vectors)?,
            Kernel::Polynomial { gamma, coef0, degree } => {
                self.with_number("Pow", affine(gamma, coef0)?, degree.into())
            }
            Kernel::Sigmoid { gamma, coef0 } => self.apply("Tanh", &[affine(gamma, coef0)?]),
            Kernel::Rbf { gamma } => decay(self.squared_distances(features, vectors)?, gamma),
            Kernel::Precomputed => {
                self.columns(features, &Vec::from_iter(vectors.iter().map(|number| number.get(0) as i64)))
            }
            Kernel::Laplacian { gamma } => decay(
                self.sums(features, vectors, &|row, vectors| self.apply("Abs", &[difference(row, vectors)]))?,
                gamma,
            ),
            Kernel::ChiSquared { gamma } => decay(self.sums(features, vectors, &chi_squared)?, gamma),
            Kernel::Intersection => self.sums(features, vectors, &|row, vectors| self.apply("Min", &[row, vectors]))?,
        })
    }

    /// Only the columns that some vector uses are stored.
    fn products(&self, features: Features, vectors: &Rows) -> Result<Value> {
        let mut used = vectors.used_columns()?;
        used.retain(|&column| (column as usize) < features.width);
        used.resize(used.len().max(1), 0);
        self.admit(used.len() * vectors.len())?;
        let table = self.table(vectors.select_columns(&used)?.to_array(used.len())?.t())?;
        Ok(self.apply("MatMul", &[self.columns(features, &Vec::from_iter(used.into_iter().map(i64::from))), table]))
    }

    fn squared_distances(&self, mut features: Features, vectors: &Rows) -> Result<Value> {
        /// Sparse vectors up to this width are made dense.
        const NARROW: usize = 4096;
        let mut vectors = vectors.clone();
        // About a point amid the data, the three terms cancel far less. The median is one that no huge cell moves.
        if !vectors.is_sparse() || features.width <= NARROW {
            self.admit(features.width * vectors.len())?;
            let table = vectors.to_array(features.width)?;
            let centre = table.map_axis(Axis(0), |column| crate::data::median(&mut column.to_vec()));
            features.value = self.apply("Sub", &[features.value, self.table(centre.view())?]);
            vectors = Rows::from_array(table - centre)?;
        }
        let of_vectors = self.table(aview1(&Vec::from_iter(vectors.iter().map(|vector| vector.squared_norm()))))?;
        let of_rows = self.sum(self.apply("Mul", &[features.value, features.value]), true);
        let cross = self.with_number("Mul", self.products(features, &vectors)?, -2.0);
        Ok(self.with_number("Max", self.apply("Add", &[self.apply("Add", &[cross, of_rows]), of_vectors]), 0.0))
    }

    /// Each row's sums of `terms` with the vectors. One row at a time, or the terms would fill the memory.
    fn sums(&self, features: Features, vectors: &Rows, terms: &dyn Fn(Value, Value) -> Value) -> Result<Value> {
        self.admit(features.width * vectors.len())?;
        let table = self.table(vectors.to_array(features.width)?.view())?;
        let rows = self.along(0, "Gather", &[self.apply("Shape", &[features.value]), self.integers(&[], &[0])]);
        let of_row = |row: Value, _: &[Value]| {
            (None, vec![self.sum(terms(self.along(0, "Gather", &[features.value, row]), table), false)])
        };
        Ok(self.repeat(rows, &[], &[&[Some(vectors.len())]], &of_row)[0])
    }

    fn mapped(&self, features: Features, transform: &Transform, method: &str) -> Result<Features> {
        let (value, width) = match transform {
            Transform::Fourier(map) => (self.fourier(features, map)?, map.rank()),
            Transform::Landmarks(map) => {
                let values = self.kernel_values(features, map.kernel, &map.landmarks)?;
                (self.apply("MatMul", &[values, self.table(map.basis.view())?]), map.rank())
            }
            Transform::Projection(projection) => (self.linear(features, &projection.0)?, projection.0.intercepts.len()),
            Transform::Layer(layer) => (
                self.activated(self.scores(features, &layer.scorer, method)?, layer.activation),
                layer.scorer.outputs(),
            ),
        };
        Ok(Features { value, width })
    }

    fn fourier(&self, features: Features, map: &FourierMap) -> Result<Value> {
        let read = self.columns(features, &Vec::from_iter(map.columns.iter().map(|&column| i64::from(column))));
        let angles = self.apply("MatMul", &[read, self.table(map.frequencies.view())?]);
        // Not every runtime has a cosine of doubles.
        let both = self.along(1, "Concat", &[angles, self.with_number("Add", angles, FRAC_PI_2)]);
        Ok(self.with_number("Div", self.apply("Sin", &[both]), (map.frequencies.ncols() as f64).sqrt()))
    }

    fn activated(&self, value: Value, activation: Activation) -> Value {
        match activation {
            Activation::Absolute => self.apply("Abs", &[value]),
            Activation::Relu => self.with_number("Max", value, 0.0),
            Activation::Sigmoid => self.apply("Sigmoid", &[value]),
            Activation::Sign => {
                self.with_number("Sub", self.with_number("Mul", self.indicator("GreaterOrEqual", value, 0.0), 2.0), 1.0)
            }
            Activation::Square => self.apply("Mul", &[value, value]),
        }
    }
}
