//! Starts a fit from an earlier model's coefficients. Any start is made feasible, so a poor one only costs time.

use std::sync::Arc;

use super::common;
use crate::model::{Expansion, Model, Rule, Scorer, class_pairs};
use crate::params::{Settings, Value};
use crate::solver::dual::{Variable, sums};

#[derive(Clone)]
pub struct Earlier {
    expansion: Arc<Expansion>,
    /// For each part of the new fit (a pair of classes, or the whole), the earlier output that matches it.
    outputs: Arc<[Option<usize>]>,
    part: usize,
    /// The new cost over the earlier one.
    growth: f64,
}

impl Earlier {
    /// `None` if the model has no coefficients of training rows. `classes` are the new fit's; none for a regression.
    pub fn of(model: &Model, classes: &[f64], settings: &Settings) -> Option<Self> {
        let Scorer::Expansion(expansion) = &model.0.scorer else { return None };
        let known = model.classes();
        let output = |(first, second): (usize, usize)| {
            let [first, second] = [first, second].map(|class| known.iter().position(|&label| label == classes[class]));
            let (first, second) = first.zip(second).filter(|(first, second)| first < second)?;
            Some(first * (2 * known.len() - first - 1) / 2 + second - first - 1)
        };
        let outputs = match model.0.rule {
            Rule::Vote => class_pairs(classes.len()).map(output).collect(),
            Rule::Value | Rule::Sign => Arc::from([Some(0)]),
            Rule::Argmax => return None,
        };
        let growth = match (settings.find(common::COST), model.params().get(common::COST.name())) {
            (Some(cost), Some(&Value::Number(earlier))) if (cost / earlier).is_normal() => cost / earlier,
            _ => 1.0,
        };
        let expansion = Arc::new(Expansion::clone(expansion));
        (!expansion.training_rows.is_empty()).then_some(Self { expansion, outputs, part: 0, growth })
    }

    pub fn for_part(&self, part: usize) -> Self {
        Self { part, ..self.clone() }
    }

    /// Moves the variables to the earlier coefficients, as far as their bounds and sums allow.
    ///
    /// `numbers` are the ascending numbers of their rows in the caller's data.
    pub fn move_start(&self, variables: &mut [Variable], numbers: &[u32]) {
        let Some(&Some(output)) = self.outputs.get(self.part) else { return };
        let output = &self.expansion.outputs[output];
        let mut by_row = vec![0.0; numbers.len()];
        for (&vector, &value) in output.indices.iter().zip(&output.values) {
            let row = numbers.binary_search(&self.expansion.training_rows[vector as usize]);
            row.into_iter().for_each(|row| by_row[row] = value);
        }
        let mut moved = variables.to_vec();
        let totals = sums::of(variables);
        for (group, total) in (0..).zip(totals) {
            let mut members: Vec<&mut Variable> = moved.iter_mut().filter(|variable| variable.group == group).collect();
            // A variable takes its row's coefficient only if that is on its own side of zero.
            let earlier = |variable: &Variable| match by_row[variable.row as usize] {
                value if value > 0.0 && variable.high > 0.0 || value < 0.0 && variable.low < 0.0 => value,
                _ => 0.0,
            };
            let factor = match total == 0.0 {
                true => self.growth,
                // nu-svc has divided its coefficients by the margin, and a sum that is not zero says by how much.
                false => total / members.iter().map(|variable| earlier(variable)).sum::<f64>(),
            };
            if !factor.is_normal() {
                return;
            }
            members.iter_mut().for_each(|variable| variable.value = snapped(factor * earlier(variable), variable));
        }
        sums::restore(&mut moved, totals);
        if moved.iter().all(|variable| variable.value.is_finite()) {
            variables.copy_from_slice(&moved);
        }
    }
}

/// Within the bounds; and at a bound if only rounding kept it from there.
fn snapped(value: f64, variable: &Variable) -> f64 {
    const ROUNDING: f64 = 1e-12;
    let outward = value * (1.0 + ROUNDING);
    if (variable.low..=variable.high).contains(&outward) { value } else { outward.clamp(variable.low, variable.high) }
}
