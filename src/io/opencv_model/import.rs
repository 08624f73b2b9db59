//! From OpenCV's model to ours.

use std::collections::BTreeMap;

use super::METHODS;
use super::xml::Element;
use crate::data::{Layout, Rows, RowsBuilder};
use crate::error::{Code, Result, ensure, fail};
use crate::kernel::{Coefficients, Kernel};
use crate::model::{Expansion, Model, Parts, Rule};
use crate::params::Params;

impl Model {
    /// A classifier's decision values are OpenCV's negated, and a one-class model gives -1 where OpenCV gives 0.
    #[doc(hidden)]
    pub fn from_opencv_xml(text: &[u8]) -> Result<Self> {
        let text =
            str::from_utf8(text).map_err(|error| Code::DamagedModel.error(format!("the XML is not UTF-8: {error}")))?;
        let document = Element::parse(text)?;
        // OpenCV 2 wrote the second name.
        let type_of = |model: &'_ Element| Some(model.find("svmType").or(model.find("svm_type"))?.word().to_owned());
        let mut models = document.find("opencv_storage").into_iter().flat_map(|storage| &storage.children);
        let Some((model, name)) = models.find_map(|model| Some((model, type_of(model)?))) else {
            fail!(NotAModel, "this XML file holds no SVM of OpenCV's");
        };
        let Some(&(_, method)) = METHODS.iter().find(|method| method.0 == name) else {
            fail!(DamagedModel, "OpenCV has no type of SVM {name:.40?}");
        };
        ensure!(
            model.find("var_idx").is_none(),
            NotOffered,
            "a model of OpenCV 2 that picks its features by <var_idx> cannot be read"
        );
        let (rule, classes) = match method {
            "one-class" => (Rule::Sign, vec![-1.0, 1.0]),
            "c-svc" | "nu-svc" => {
                let labels: Vec<i32> = model.child("class_labels")?.child("data")?.numbers()?;
                (Rule::Vote, labels.into_iter().map(f64::from).collect())
            }
            _ => (Rule::Value, Vec::new()),
        };
        let features = model.number("var_count")?;
        let (kernel, params) = kernel(model.child("kernel")?, Params::new(method))?;
        let vectors = support_vectors(model.child("support_vectors")?, features)?;
        let sign = if rule == Rule::Vote { -1.0 } else { 1.0 };
        let functions = model.child("decision_functions")?.children.iter().zip(1..);
        let function = |(element, number)| {
            function(element, sign).map_err(|error| error.at(format!("decision function {number}")))
        };
        let (outputs, intercepts) = functions.map(function).collect::<Result<_>>()?;
        let scorer = Expansion::new(kernel, vectors, Vec::new(), outputs, intercepts).into();
        let parts = Parts::imported(params, features, classes, scorer, rule, Layout::Indexed { first: 1 });
        Self::from_parts(Parts { accepts_wider: false, ..parts })
    }
}

/// The kernel, and the `params` with its own.
fn kernel(element: &Element, mut params: Params) -> Result<(Kernel, Params)> {
    let mut number = |name: &str| -> Result<f64> {
        let number: f64 = element.number(name)?;
        ensure!(number.is_finite(), DamagedModel, "<{name}> is {number}");
        params.set(name, number);
        Ok(number)
    };
    let (name, kernel) = match element.child("type")?.word() {
        "LINEAR" => ("linear", Kernel::Linear),
        "POLY" => {
            let degree = number("degree")?;
            ensure!(f64::from(degree as u32) == degree, NotOffered, "the kernel's degree must be whole, not {degree}");
            (
                "polynomial",
                Kernel::Polynomial { gamma: number("gamma")?, coef0: number("coef0")?, degree: degree as u32 },
            )
        }
        "RBF" => ("rbf", Kernel::Rbf { gamma: number("gamma")? }),
        "SIGMOID" => ("sigmoid", Kernel::Sigmoid { gamma: number("gamma")?, coef0: number("coef0")? }),
        "CHI2" => ("chi-squared", Kernel::ChiSquared { gamma: number("gamma")? }),
        "INTER" => ("intersection", Kernel::Intersection),
        other => fail!(NotOffered, "the kernel {other:.40?} is none of OpenCV's own"),
    };
    Ok((kernel, params.with("kernel", name)))
}

fn support_vectors(element: &Element, features: usize) -> Result<Rows> {
    let mut rows = RowsBuilder::growing();
    for (vector, number) in element.children.iter().zip(1..) {
        let values: Vec<f32> = vector.numbers().map_err(|error| error.at(format!("support vector {number}")))?;
        ensure!(
            values.len() == features,
            DamagedModel,
            "support vector {number} has {} of {features} features",
            values.len()
        );
        ensure!(values.iter().all(|value| value.is_finite()), DamagedModel, "support vector {number} is not finite");
        rows.push_row(values.into_iter().map(f64::from).enumerate())?;
    }
    rows.finish()
}

/// Its coefficients and its intercept, both times the `sign`.
fn function(element: &Element, sign: f64) -> Result<(Coefficients, f64)> {
    let alphas: Vec<f64> = element.child("alpha")?.numbers()?;
    let indices = element.find("index").map_or_else(|| Ok((0..alphas.len() as u32).collect()), Element::numbers)?;
    let count: usize = element.number("sv_count")?;
    ensure!(
        [alphas.len(), indices.len()] == [count; 2],
        DamagedModel,
        "<alpha> and <index> must each hold {count} numbers"
    );
    let mut terms = BTreeMap::new();
    indices.into_iter().zip(alphas).for_each(|(index, alpha)| *terms.entry(index).or_insert(0.0) += sign * alpha);
    let (indices, values) = terms.into_iter().unzip();
    Ok((Coefficients { indices, values }, -sign * element.number::<f64>("rho")?))
}
