//! The cells of a search: every combination of its axes' values, the last axis changing fastest.

use std::ops::Range;

use crate::methods::frame::common::COST;
use crate::params::{Params, Value};

/// A parameter's name, and the values to try.
pub type Axis = (String, Vec<Value>);

#[derive(Debug, Clone, Copy)]
pub struct Grid<'a>(pub &'a [Axis]);

impl Grid<'_> {
    pub fn cells(self) -> usize {
        self.0.iter().fold(1, |cells, axis| cells.saturating_mul(axis.1.len()))
    }

    /// How far apart two cells are that are neighbours along an axis.
    pub fn stride(self, axis: usize) -> usize {
        Grid(&self.0[axis + 1..]).cells()
    }

    /// Which of an axis's values the cell has.
    pub fn position(self, cell: usize, axis: usize) -> usize {
        cell / self.stride(axis) % self.0[axis].1.len()
    }

    /// `base` with the cell's value on each axis.
    pub fn params(self, base: &Params, cell: usize) -> Params {
        let mut params = base.clone();
        for (axis, (name, values)) in self.0.iter().enumerate() {
            params.set(name, values[self.position(cell, axis)].clone());
        }
        params
    }

    /// The cells, ascending, whose position on each axis is within its range.
    pub fn within(self, ranges: &[Range<usize>]) -> Vec<usize> {
        let is_within = |cell: usize| (0..ranges.len()).all(|axis| ranges[axis].contains(&self.position(cell, axis)));
        (0..self.cells()).filter(|&cell| is_within(cell)).collect()
    }

    pub fn cost_axis(self) -> Option<usize> {
        self.0.iter().position(|axis| axis.0 == COST.name())
    }

    /// The cells that differ only in cost are a *line*, which is known by its first cell.
    pub fn line_of(self, cell: usize) -> usize {
        self.cost_axis().map_or(cell, |axis| cell - self.position(cell, axis) * self.stride(axis))
    }

    /// The ascending `cells`, line by line.
    pub fn lines(self, mut cells: Vec<usize>) -> Vec<Vec<usize>> {
        cells.sort_by_cached_key(|&cell| self.line_of(cell));
        cells.chunk_by(|&a, &b| self.line_of(a) == self.line_of(b)).map(<[usize]>::to_vec).collect()
    }
}
