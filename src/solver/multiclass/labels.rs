//! The rows' classes and weights, as the multiclass optimisers take them.

#[derive(Debug, Clone, Copy)]
pub struct Labels<'a> {
    /// Each row's class, counted from 0.
    pub positions: &'a [f64],
    pub weights: &'a [f64],
    pub classes: usize,
}

impl Labels<'_> {
    pub fn rows(&self) -> usize {
        self.positions.len()
    }

    pub fn class(&self, row: usize) -> usize {
        self.positions[row] as usize
    }
}
