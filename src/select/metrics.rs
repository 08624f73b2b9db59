//! How good predictions are.

use crate::error::{Code, Error, Result, ensure};
use crate::methods::frame::common;
use crate::model::Task;
use crate::params::{Params, Value, nearest_name};

/// A measure of predictions against labels. Rows count by their weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The share of right labels.
    Accuracy,
    /// The mean over the classes of each one's share of right labels.
    BalancedAccuracy,
    /// The F1 score of the [positive class](Scores::positive); without one, the mean over the classes.
    F1,
    /// The area under the ROC curve of the decision values; with more than two classes, the mean over the pairs.
    Auc,
    /// The root of the mean squared error.
    Rmse,
    /// The share of the labels' variance that the predictions explain.
    R2,
    /// The mean absolute error, which wrong labels disturb less than the squared one.
    Mae,
    /// Matthews's correlation between labels and predictions, from -1 to 1.
    Mcc,
    /// The area under the precision-recall curve of the positive class; without one, the mean over the classes,
    /// each against the rest.
    AveragePrecision,
    /// The mean of minus the logarithm of the true class's probability. It needs the parameter `probability`.
    LogLoss,
    /// The share of the rows called positive that are so, or 0 if none is; without a positive class, the mean.
    Precision,
    /// The share of the positive rows that are found; without a positive class, the mean.
    Recall,
    /// The mean loss that `quantile-svr` minimises. It needs the parameter `quantile`.
    Pinball,
}

impl Metric {
    /// The metrics that apply to a task, the default first.
    pub fn for_task(task: Task) -> &'static [Self] {
        match task {
            Task::Regression => &[Self::Rmse, Self::R2, Self::Mae, Self::Pinball],
            _ => &[
                Self::Accuracy,
                Self::BalancedAccuracy,
                Self::F1,
                Self::Auc,
                Self::Mcc,
                Self::AveragePrecision,
                Self::LogLoss,
                Self::Precision,
                Self::Recall,
            ],
        }
    }

    /// The name, which also parses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accuracy => "accuracy",
            Self::BalancedAccuracy => "balanced-accuracy",
            Self::F1 => "f1",
            Self::Auc => "auc",
            Self::Rmse => "rmse",
            Self::R2 => "r2",
            Self::Mae => "mae",
            Self::Mcc => "mcc",
            Self::AveragePrecision => "average-precision",
            Self::LogLoss => "log-loss",
            Self::Precision => "precision",
            Self::Recall => "recall",
            Self::Pinball => "pinball",
        }
    }

    /// Whether less is better.
    pub fn is_a_loss(self) -> bool {
        matches!(self, Self::Rmse | Self::Mae | Self::LogLoss | Self::Pinball)
    }

    #[doc(hidden)]
    pub fn depends_on_positive(self) -> bool {
        matches!(self, Self::F1 | Self::Precision | Self::Recall | Self::AveragePrecision)
    }

    pub(crate) fn ranks_rows(self) -> bool {
        matches!(self, Self::Auc | Self::AveragePrecision)
    }

    /// The `chosen` one, which must apply; or else the one that `params` train for, or the task's default.
    pub(crate) fn resolve(chosen: Option<Self>, task: Task, params: &Params) -> Result<Self> {
        let has_quantile = params.get(common::QUANTILE.name()).is_some();
        let is_auto = |threshold: &Value| threshold.to_string().trim().eq_ignore_ascii_case("auto");
        let chooses_threshold =
            task == Task::Classification && params.get(common::THRESHOLD.name()).is_some_and(is_auto);
        let metric = match (chosen, params.get(common::METRIC.name())) {
            (Some(metric), _) => metric,
            (None, Some(name)) => name.to_string().parse()?,
            _ if chooses_threshold => Self::F1,
            _ if has_quantile => Self::Pinball,
            _ => Self::for_task(task)[0],
        };
        ensure!(
            Self::for_task(task).contains(&metric),
            ConflictingParameters,
            "{} does not apply to {task}",
            metric.name()
        );
        ensure!(
            metric != Self::Pinball || has_quantile,
            ConflictingParameters,
            "pinball needs the method quantile-svr"
        );
        Ok(metric)
    }

    /// The score with the sign that makes greater better. Applied twice, it gives the score back.
    pub(crate) fn merit(self, score: f64) -> f64 {
        if self.is_a_loss() { -score } else { score }
    }
}

impl std::str::FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || [Task::Classification, Task::Regression].into_iter().flat_map(Self::for_task).copied();
        let wanted = name.to_ascii_lowercase().replace(['_', '.'], "-");
        all().find(|metric| metric.name() == wanted).ok_or_else(|| {
            Code::UnknownName.error(format!("there is no metric '{name}'{}", nearest_name(name, all().map(Self::name))))
        })
    }
}

/// The value of each metric that applies. One that is undefined on the data is NaN; the log-loss is absent
/// for a model without probabilities, and the pinball loss for one without a quantile.
#[derive(Debug, Clone, PartialEq)]
pub struct Scores {
    pub(super) values: Vec<(Metric, f64)>,
    pub(super) positive: Option<f64>,
}

impl Scores {
    /// One metric's value, if it applies to the task.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.iter().find(|entry| entry.0 == metric).map(|entry| entry.1)
    }

    /// All of them, the task's default first.
    pub fn iter(&self) -> impl Iterator<Item = (Metric, f64)> + '_ {
        self.values.iter().copied()
    }

    /// The class that F1, precision, recall and average precision are of: the one that the parameter `positive` names,
    /// or else the higher of two labels.
    pub fn positive(&self) -> Option<f64> {
        self.positive
    }
}
