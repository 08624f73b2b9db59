//! The class that is sought: the one that metrics, curves and a threshold speak of.

use super::{Concern, Model, Warning};
use crate::data::Schema;
use crate::error::{Result, fail};
use crate::params::{Params, Value};

pub const POSITIVE_PARAMETER: &str = "positive";

/// A class is by far the commoner if it has this many times the other's weight.
const FAR_COMMONER: f64 = 3.0;

/// The label that the parameter names, which a fold of the data may lack.
pub fn named_positive(params: &Params, schema: &Schema) -> Option<f64> {
    // Adding zero turns -0 into +0.
    schema.label_of(&params.get(POSITIVE_PARAMETER)?.to_string()).map(|label| label + 0.0)
}

pub fn check_positive(params: &Params, classes: &[f64], schema: &Schema) -> Result<()> {
    const MOST_SHOWN: usize = 10;
    let Some(name) = params.get(POSITIVE_PARAMETER) else { return Ok(()) };
    if !named_positive(params, schema).is_some_and(|label| classes.contains(&label)) {
        let known = Vec::from_iter(classes.iter().take(MOST_SHOWN).map(|&label| class_text(label, schema))).join(", ");
        let more = if classes.len() > MOST_SHOWN { ", ..." } else { "" };
        fail!(DoesNotSuitData, "positive names the class '{name}', which is not among the classes: {known}{more}");
    }
    Ok(())
}

/// A label as the user writes it.
pub fn class_text(label: f64, schema: &Schema) -> String {
    schema.class_name(label).map_or_else(|| Value::Number(label).to_string(), String::from)
}

/// For a positive class that nobody chose. `names` and `weights` are of the other class, and then of that one.
pub fn common_positive(names: [String; 2], weights: [f64; 2]) -> Option<Warning> {
    let [other, positive] = names;
    let percent = 100.0 * weights[1] / (weights[0] + weights[1]);
    // In double quotes, since single ones mark a parameter.
    (weights[0] > 0.0 && weights[1] >= FAR_COMMONER * weights[0]).then(|| {
        Concern::CommonPositive.warning(format!(
            "{positive:?} is taken as the positive class, but has {percent:.0}% of the rows, so f1, precision and recall \
             look good even if no {other:?} is found; name the class that you seek with 'positive'"
        ))
    })
}

impl Model {
    /// The class that the parameter `positive` names; or else, of two classes, the higher label.
    pub fn positive(&self) -> Option<f64> {
        self.named_positive().or(match *self.classes() {
            [first, second] => Some(first.max(second)),
            _ => None,
        })
    }

    #[doc(hidden)]
    pub fn named_positive(&self) -> Option<f64> {
        named_positive(self.params(), self.schema())
    }

    /// The same model, scored for another class. It predicts as before.
    #[doc(hidden)]
    pub fn with_positive(mut self, name: &str) -> Result<Self> {
        if self.classes().is_empty() {
            fail!(ConflictingParameters, "a regression has no positive class");
        }
        self.0.params.set(POSITIVE_PARAMETER, name);
        check_positive(self.params(), self.classes(), self.schema())?;
        Ok(self)
    }
}
