//! A method's entry in the registry.

use super::ladders::DefaultSearch;
use super::{Fit, Job, TrainOn, common};
use crate::error::Result;
use crate::model::Task;
use crate::params::{Group, Parameter};
use crate::runtime::Context;

pub type Train = fn(&Job, &Context) -> Result<Fit>;

/// What a method's function is given as targets.
#[derive(Debug, Clone, Copy)]
pub enum Trainer {
    /// -1 and +1, both present. More classes are served by pairs, or each against the rest.
    Binary(Train),
    /// Class positions from 0, each present.
    Multiclass(Train),
    /// The labels as they are.
    Regression(Train),
    /// All +1.
    OneClass(Train),
    /// A method that states one dual problem, which any backend can solve: across ranks, or on a streamed map. Its
    /// targets are those of the trainer for its task, and a classifier is binary.
    OneDual(Task, TrainOn),
}

/// A way to train a model: its name, task and parameters.
#[derive(Debug)]
pub struct Method {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    /// In groups, so that shared groups can be named whole. Of two with one name, the earlier counts.
    pub(crate) parameters: &'static [Group],
    pub(crate) search: DefaultSearch,
    pub(crate) trainer: Trainer,
}

impl Method {
    /// The name that the parameter `method` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One sentence on what it is for.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// What it predicts.
    pub fn task(&self) -> Task {
        match self.trainer {
            Trainer::Binary(_) | Trainer::Multiclass(_) => Task::Classification,
            Trainer::Regression(_) => Task::Regression,
            Trainer::OneClass(_) => Task::OneClass,
            Trainer::OneDual(task, _) => task,
        }
    }

    /// Its own parameters, then those that every method of its task has.
    pub fn parameters(&self) -> Vec<&'static Parameter> {
        let for_task = match self.task() {
            Task::Classification => common::EVERY_CLASSIFIER,
            Task::Regression => common::EVERY_REGRESSION,
            Task::OneClass => common::EVERY_ONE_CLASS,
        };
        const USUAL_COUNT: usize = 48;
        let mut parameters: Vec<&Parameter> = Vec::with_capacity(USUAL_COUNT);
        let for_binary = if self.is_binary() { common::EVERY_BINARY_CLASSIFIER } else { &[] };
        let groups =
            self.parameters.iter().copied().chain([for_task, for_binary, common::MAP_KERNEL, common::EVERY_METHOD]);
        for parameter in groups.flatten().map(|declaration| declaration.parameter()) {
            if parameters.iter().all(|earlier| earlier.name() != parameter.name()) {
                parameters.push(parameter);
            }
        }
        parameters
    }

    /// One sentence on what a search without a grid tries.
    #[doc(hidden)]
    pub fn describe_search(&self) -> String {
        let names = self.search.ladders.iter().map(|ladder| ladder.name);
        let names = Vec::from_iter(names.filter(|name| self.declares(name)));
        let economies = Vec::from_iter(self.search.economies.iter().map(|(name, value)| format!("{name} {value}")));
        let sparing = if economies.is_empty() { String::new() } else { format!(", with {}", economies.join(", ")) };
        format!("Tuned over {}{sparing}.", names.join(", "))
    }

    /// Whether the frame splits its classes into problems of two.
    pub(crate) fn is_binary(&self) -> bool {
        matches!(self.trainer, Trainer::Binary(_) | Trainer::OneDual(Task::Classification, _))
    }

    /// Its function, if it states one dual problem.
    pub(crate) fn one_dual(&self) -> Option<TrainOn> {
        if let Trainer::OneDual(_, train) = self.trainer { Some(train) } else { None }
    }

    /// Whether the parameter is one of its own.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.parameters.iter().copied().flatten().any(|declaration| declaration.parameter().name() == name)
    }
}
