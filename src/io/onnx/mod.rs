//! A model as an ONNX graph of plain tensor operations. ONNX's own SVM operators work only in single precision.

mod builder;
mod decisions;
mod messages;
mod scores;

use std::path::Path;

use ndarray::aview1;
use prost::Message;

use self::builder::{Builder, Value};
use self::messages::{Element, Entry, OperatorSet};
use self::scores::Features;
use super::write_atomically;
use crate::error::{Code, Result};
use crate::model::{Model, Rule};
use crate::runtime::memory;

const IR_VERSION: i64 = 8;
const OPERATOR_SET: i64 = 17;

impl Model {
    /// Writes an ONNX graph that predicts as this model does, or says why it cannot.
    ///
    /// Its input `X` is rows of `f32` features, and it computes in `f64`. Its outputs are `label`, `decision_values`, and
    /// `probabilities` if the model has them. On failure, a file that was already there is kept.
    pub fn export_onnx(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_onnx()?;
        write_atomically(path.as_ref(), |file| file.write_all(&bytes))
    }

    #[doc(hidden)]
    pub fn to_onnx(&self) -> Result<Vec<u8>> {
        let graph = Builder::default();
        let width = self.features().max(1);
        let mut features = Features { value: graph.input("X", width), width };
        if let Some(scaling) = &self.0.scaling {
            features = graph.scaled(features, scaling)?;
        }
        let values = graph.scores(features, &self.0.scorer, self.method())?;
        let (label, element) = self.onnx_label(&graph, values)?;
        graph.output("label", label, element, &[None]);
        graph.output("decision_values", values, Element::Double, &[None, Some(self.outputs())]);
        let classes = self.classes().len();
        if let Some(calibration) = &self.0.calibration
            && let Some(probabilities) = graph.probabilities(values, calibration, classes, self.outputs())?
        {
            graph.output("probabilities", probabilities, Element::Double, &[None, Some(classes)]);
        }

        let names = Some(self.feature_names().join("\n")).filter(|names| !names.is_empty());
        let metadata = [("method", Some(self.method().into())), ("feature_names", names)];
        let model = messages::Model {
            ir_version: IR_VERSION,
            producer_name: "svmo".into(),
            producer_version: env!("CARGO_PKG_VERSION").into(),
            graph: graph.finish(),
            opset_import: OperatorSet { version: OPERATOR_SET },
            metadata: metadata
                .into_iter()
                .filter_map(|(key, value)| Some(Entry { key: key.into(), value: value? }))
                .collect(),
        };
        let mut bytes = memory::with_capacity(model.encoded_len(), "the ONNX graph")?;
        model.encode(&mut bytes).map_err(|error| Code::CannotExport.error(error.to_string()))?;
        Ok(bytes)
    }

    /// Labels are text if the model's are, and else integers if they are all whole.
    fn onnx_label(&self, graph: &Builder, values: Value) -> Result<(Value, Element)> {
        if self.0.rule == Rule::Value {
            return Ok((graph.sum(values, false), Element::Double));
        }
        let classes = self.classes();
        let names: Option<Vec<String>> =
            classes.iter().map(|&label| self.class_name(label).map(String::from)).collect();
        let whole: Option<Vec<i64>> =
            classes.iter().map(|&label| Some(label as i64).filter(|&whole| whole as f64 == label)).collect();
        let (labels, element) = match (names, whole) {
            (Some(names), _) => (graph.texts(names), Element::Text),
            (_, Some(whole)) => (graph.list(&whole), Element::Int64),
            _ => (graph.table(aview1(classes))?, Element::Double),
        };
        let class = match self.0.threshold {
            Some(threshold) => graph.class_at(values, self.outputs(), threshold)?,
            None => graph.class(values, self.0.rule, classes.len(), self.0.breaks_ties)?,
        };
        Ok((graph.along(0, "Gather", &[labels, class]), element))
    }
}
