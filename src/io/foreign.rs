//! What the model formats of other libraries have in common: plain numbers, whole labels, and a function for each pair.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::data::{Coding, Layout, RowsBuilder, Schema};
use crate::error::{Code, Result, ensure, fail};
use crate::kernel::{Coefficients, Kernel};
use crate::model::{Expansion, LinearBank, Model, Parts, Report, Rule, Scorer, class_pairs};
use crate::params::Params;

/// The model that `parse` makes of a file's bytes.
pub fn read_model(path: &Path, parse: fn(&[u8]) -> Result<Model>) -> Result<Model> {
    let bytes = std::fs::read(path)
        .map_err(|error| Code::CannotRead.error(format!("cannot read {}: {error}", path.display())))?;
    parse(&bytes).map_err(|error| error.at(path.display()))
}

/// Without a byte-order mark or white space in front.
pub fn trimmed(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).trim_ascii_start()
}

/// `refusal` begins the message.
pub fn check_plain(model: &Model, refusal: &str) -> Result<()> {
    let cure = "train it without 'threshold', or export it to ONNX";
    ensure!(model.threshold().is_none(), CannotExport, "{refusal}: it has a threshold; {cure}");
    let schema = model.schema();
    ensure!(schema.class_names.is_empty(), CannotExport, "{refusal}: its labels are text");
    if let Layout::Table(table) = &schema.layout {
        let is_plain = table.columns.iter().all(|column| matches!(column.coding, Coding::Number { .. }));
        ensure!(is_plain || table.was_in_memory, CannotExport, "{refusal}: it codes columns of categories");
    }
    Ok(())
}

pub fn whole_labels(labels: &[f64], refusal: &str) -> Result<Vec<i32>> {
    let whole = |&label: &f64| {
        ensure!(f64::from(label as i32) == label, CannotExport, "{refusal}: the label {label} is not a 32-bit integer");
        Ok(label as i32)
    };
    labels.iter().map(whole).collect()
}

/// A linear model's scaling becomes part of it, and any other's does not.
pub fn as_expansion<'a>(model: &'a Model, refusal: &str) -> Result<Cow<'a, Expansion>> {
    if let Scorer::Expansion(expansion) = &model.0.scorer
        && (model.0.scaling.is_none() || expansion.kernel != Kernel::Linear)
    {
        return Ok(Cow::Borrowed(expansion));
    }
    let Some(bank) = model.linear_functions() else {
        fail!(CannotExport, "{refusal}: {} does not predict by one kernel's weighted sums", model.method());
    };
    weights_as_vectors(&*bank?).map(Cow::Owned)
}

/// Each output's weights become one support vector of a linear kernel.
pub fn weights_as_vectors(bank: &LinearBank) -> Result<Expansion> {
    let mut vectors = RowsBuilder::growing();
    let mut outputs = Vec::new();
    for output in 0..bank.intercepts.len() {
        vectors.push_row(bank.features().map(|(feature, weights)| (feature, weights[output])))?;
        outputs.push(Coefficients { indices: vec![output as u32], values: vec![1.0] });
    }
    Ok(Expansion::new(Kernel::Linear, vectors.finish()?, Vec::new(), outputs, bank.intercepts.clone()))
}

/// One pair's decision function, in LIBSVM's sign.
#[derive(Default)]
pub struct PairFunction {
    pub by_vector: BTreeMap<u32, f64>,
    pub rho: f64,
}

/// Where each class has its own output, a pair takes their difference: the greatest then wins all of its votes.
pub fn pair_functions(expansion: &Expansion, rule: Rule, classes: usize) -> impl Iterator<Item = PairFunction> {
    class_pairs(classes).enumerate().map(move |(pair, (first, second))| {
        let parts: &[_] = if rule == Rule::Argmax { &[(first, 1.0), (second, -1.0)] } else { &[(pair, -1.0)] };
        let mut function = PairFunction::default();
        for &(output, sign) in parts {
            let Coefficients { indices, values } = &expansion.outputs[output];
            for (&vector, value) in indices.iter().zip(values) {
                *function.by_vector.entry(vector).or_default() += sign * value;
            }
            function.rho -= sign * expansion.intercepts[output];
        }
        function
    })
}

impl Parts {
    /// Of a model whose file gives only a lower bound on its `features`, and says nothing of how it was trained.
    pub(super) fn imported(
        params: Params,
        features: usize,
        classes: Vec<f64>,
        scorer: Scorer,
        rule: Rule,
        layout: Layout,
    ) -> Self {
        Self {
            needs: Vec::new(),
            params,
            features,
            accepts_wider: true,
            classes,
            scaling: None,
            scorer,
            rule,
            breaks_ties: false,
            threshold: None,
            warnings: Default::default(),
            calibration: None,
            report: Report::default(),
            arrays: BTreeMap::new(),
            schema: Arc::new(Schema { layout, ..Schema::default() }),
        }
    }
}
