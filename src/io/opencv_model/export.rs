//! From our model to OpenCV's.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use super::METHODS;
use crate::data::Row;
use crate::error::{Code, Result, ensure, fail};
use crate::io::buffer::Buffer;
use crate::io::foreign::{PairFunction, as_expansion, check_plain, pair_functions, weights_as_vectors, whole_labels};
use crate::kernel::Kernel;
use crate::model::{Expansion, Model, Task};
use crate::params::Value;

const REFUSAL: &str = "OpenCV's format cannot hold this model";
/// Its support vectors are dense.
const MOST_ENTRIES: usize = 1 << 28;

impl Model {
    /// The file holds no probabilities, and its support vectors are rounded to single precision.
    #[doc(hidden)]
    pub fn to_opencv_xml(&self) -> Result<Vec<u8>> {
        check_plain(self, REFUSAL)?;
        let has_ties_to_break = self.0.breaks_ties && self.classes().len() > 2;
        ensure!(!has_ties_to_break, CannotExport, "{REFUSAL}: it breaks ties; train it without 'break-ties'");
        ensure!(self.classes().len() != 1, CannotExport, "{REFUSAL}: it has only one class");
        let expansion = match self.linear_functions() {
            Some(bank) => Cow::Owned(weights_as_vectors(&*bank?)?),
            None => as_expansion(self, REFUSAL)?,
        };
        let is_scaled = self.0.scaling.is_some() && expansion.kernel != Kernel::Linear;
        ensure!(
            !is_scaled,
            CannotExport,
            "{REFUSAL}: it scales its features; scale them yourself, or export it to ONNX"
        );
        let vectors = &expansion.support_vectors;
        ensure!(!vectors.is_empty() && self.features() > 0, CannotExport, "{REFUSAL}: it has no support vectors");
        ensure!(
            vectors.len() * self.features() <= MOST_ENTRIES,
            CannotExport,
            "{REFUSAL}: its support vectors are too large to be dense"
        );
        let fits = vectors.iter().flat_map(Row::nonzeros).all(|(_, value)| (value as f32).is_finite());
        ensure!(fits, CannotExport, "{REFUSAL}: it has a number beyond single precision");
        let labels =
            if self.task() == Task::Classification { whole_labels(self.classes(), REFUSAL)? } else { Vec::new() };
        let mut text = Buffer(Vec::new());
        self.write_opencv(&mut text, &expansion, &kernel_elements(expansion.kernel)?, &labels)
            .map_err(|_| Code::OutOfMemory.error("out of memory for the model's text".into()))?;
        Ok(text.0)
    }

    fn write_opencv(&self, text: &mut Buffer, expansion: &Expansion, kernel: &str, labels: &[i32]) -> io::Result<()> {
        let usual = match self.task() {
            Task::Classification => "C_SVC",
            Task::Regression => "EPS_SVR",
            Task::OneClass => "ONE_CLASS",
        };
        let kind = METHODS.iter().find(|method| method.1 == self.method()).map_or(usual, |method| method.0);
        writeln!(text, "<?xml version=\"1.0\"?>\n<opencv_storage>\n<opencv_ml_svm>\n<format>3</format>")?;
        writeln!(text, "<svmType>{kind}</svmType>\n<kernel>{kernel}</kernel>")?;
        // These say how it was trained and change no prediction, but OpenCV insists on values that it could train with.
        for (tag, name, limit, usual) in
            [("C", "cost", f64::MAX, 1.0), ("nu", "nu", 1.0, 0.5), ("p", "epsilon", f64::MAX, 0.1)]
        {
            let own = if let Some(&Value::Number(own)) = self.params().get(name) { own } else { usual };
            writeln!(text, "<{tag}>{}</{tag}>", Real(if 0.0 < own && own < limit { own } else { usual }))?;
        }
        writeln!(text, "<var_count>{}</var_count>", self.features())?;
        if !labels.is_empty() {
            let count = labels.len();
            writeln!(text, "<class_count>{count}</class_count>\n<class_labels type_id=\"opencv-matrix\">")?;
            write!(text, "<rows>{count}</rows><cols>1</cols><dt>i</dt>")?;
            write_list(text, "data", labels)?;
            writeln!(text, "</class_labels>")?;
        }
        writeln!(text, "<sv_total>{}</sv_total>\n<support_vectors>", expansion.support_vectors.len())?;
        let mut dense = vec![0.0; self.features()];
        for vector in expansion.support_vectors.iter() {
            vector.copy_to(0, &mut dense);
            write_list(text, "_", dense.iter().map(|&value| format!("{:.8e}", value as f32)))?;
        }
        writeln!(text, "</support_vectors>\n<decision_functions>")?;
        for PairFunction { by_vector, rho } in self.opencv_functions(expansion) {
            writeln!(text, "<_>\n<sv_count>{}</sv_count>\n<rho>{}</rho>", by_vector.len(), Real(rho))?;
            write_list(text, "alpha", by_vector.values().map(|&alpha| Real(alpha)))?;
            if !labels.is_empty() {
                write_list(text, "index", by_vector.keys())?;
            }
            writeln!(text, "</_>")?;
        }
        writeln!(text, "</decision_functions>\n</opencv_ml_svm>\n</opencv_storage>")
    }

    /// Each has a term at least; and without classes, one for every support vector.
    fn opencv_functions(&self, expansion: &Expansion) -> Vec<PairFunction> {
        if self.task() == Task::Classification {
            let mut functions = Vec::from_iter(pair_functions(expansion, self.0.rule, self.classes().len()));
            functions
                .iter_mut()
                .filter(|function| function.by_vector.is_empty())
                .for_each(|function| _ = function.by_vector.insert(0, 0.0));
            return functions;
        }
        let mut by_vector =
            BTreeMap::from_iter((0..expansion.support_vectors.len() as u32).map(|vector| (vector, 0.0)));
        by_vector.extend(expansion.outputs[0].indices.iter().zip(&expansion.outputs[0].values));
        vec![PairFunction { by_vector, rho: -expansion.intercepts[0] }]
    }
}

fn kernel_elements(kernel: Kernel) -> Result<String> {
    let (name, coef0, degree) = match kernel {
        Kernel::Linear => ("LINEAR", 0.0, 0),
        Kernel::Polynomial { coef0, degree: degree @ 1.., .. } => ("POLY", coef0, degree),
        Kernel::Rbf { .. } => ("RBF", 0.0, 0),
        Kernel::Sigmoid { coef0, .. } => ("SIGMOID", coef0, 0),
        Kernel::ChiSquared { .. } => ("CHI2", 0.0, 0),
        Kernel::Intersection => ("INTER", 0.0, 0),
        _ => fail!(CannotExport, "{REFUSAL}: OpenCV has no precomputed or laplacian kernel, and no degree 0"),
    };
    let gamma = kernel.gamma().unwrap_or(1.0);
    ensure!(gamma > 0.0, CannotExport, "{REFUSAL}: its gamma is 0");
    let [gamma, coef0, degree] = [gamma, coef0, degree.into()].map(Real);
    Ok(format!("<type>{name}</type><degree>{degree}</degree><gamma>{gamma}</gamma><coef0>{coef0}</coef0>"))
}

/// In short lines, which is all that OpenCV's parser is sure to take.
fn write_list(text: &mut Buffer, tag: &str, items: impl IntoIterator<Item: Display>) -> io::Result<()> {
    const PER_LINE: usize = 4;
    write!(text, "<{tag}>")?;
    for (place, item) in items.into_iter().enumerate() {
        write!(text, "{}{item}", if place % PER_LINE == 0 { "\n" } else { " " })?;
    }
    writeln!(text, "</{tag}>")
}

/// With all its digits and a point, without which OpenCV reads an integer.
struct Real(f64);

impl Display for Real {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.16e}", self.0)
    }
}
