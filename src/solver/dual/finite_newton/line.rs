//! The losses along a step. Few rows cross from one piece to another, and the rest add up to one parabola.

use super::loss::Loss;

pub struct Line {
    /// The greatest length of step that it knows of.
    pub end: f64,
    /// Of the rows that stay on a curved piece.
    curvature: f64,
    crossings: Vec<Crossing>,
}

struct Crossing {
    loss: Loss,
    moved: f64,
    coefficient: f64,
    change: f64,
}

impl Line {
    pub fn until(end: f64) -> Self {
        Self { end, curvature: 0.0, crossings: Vec::new() }
    }

    /// Adds a row whose score has `moved` so far, where it has this `coefficient`, and gains `change` in a step of 1.
    #[inline(always)]
    pub fn add(&mut self, loss: &Loss, moved: f64, coefficient: f64, change: f64) {
        let at_end = loss.coefficient(moved + self.end * change);
        let stays_curved = loss.is_curved_at(coefficient) & loss.is_curved_at(at_end) & (coefficient * at_end > 0.0);
        self.curvature += f64::from(stays_curved) * loss.curvature * change * change;
        if !stays_curved & (at_end != coefficient) {
            self.crossings.push(Crossing { loss: *loss, moved, coefficient, change });
        }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.curvature += other.curvature;
        self.crossings.extend(other.crossings);
        self
    }

    /// After a step of this `length`: how much the losses' slope has fallen, and their curvature.
    pub fn at(&self, length: f64) -> [f64; 2] {
        let [mut pull, mut curvature] = [-length * self.curvature, self.curvature];
        for &Crossing { ref loss, moved, coefficient, change } in &self.crossings {
            let now = loss.coefficient(moved + length * change);
            pull += change * (now - coefficient);
            curvature += f64::from(loss.is_curved_at(now)) * loss.curvature * change * change;
        }
        [pull, curvature]
    }
}
