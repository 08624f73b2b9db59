//! A tree of parts for each output, whose templates are short combinations of shared atoms.

use ndarray::{Array2, Array3, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

use super::Scoring;
use super::part_layout::{PartLayout, State};
use crate::data::{Row, Rows};
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Context;

/// A row is a feature grid, and an output is the score of its best placement.
///
/// A *block* is a run of cells along a line, as long as an atom. The *responses*, the products of all atoms with the
/// block that starts at each cell, are computed once for all outputs, and a template adds up a few of them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CodedParts {
    pub layout: PartLayout,
    /// One in each row.
    pub atoms: Array2<f64>,
    pub trees: Vec<CodedTree>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CodedTree {
    /// By part, and then by aspect.
    pub templates: Vec<CodedTemplate>,
    pub springs: Vec<f64>,
    pub intercept: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CodedTemplate {
    /// Each is a block of the window, counted line by line; an atom; and their factor.
    pub terms: Vec<(u32, u32, f64)>,
    pub bias: f64,
}

/// A row for each atom, and a column for each cell of the grid.
pub struct Responses(Array2<f64>);

impl CodedParts {
    fn cells_in_block(&self) -> usize {
        self.atoms.ncols() / self.layout.grid[2]
    }

    fn blocks_in_line(&self) -> usize {
        self.layout.window[1] / self.cells_in_block()
    }

    /// How many cells of the grid a block starts after its window.
    fn offset(&self, block: u32) -> usize {
        let (line, along) = (block as usize / self.blocks_in_line(), block as usize % self.blocks_in_line());
        line * self.layout.grid[1] + along * self.cells_in_block()
    }

    pub fn responses(&self, row: Row) -> Result<Responses> {
        let [lines, columns, channels] = self.layout.grid;
        let length = self.atoms.ncols();
        // Blocks overlap. Those that run past the end of a line lie in no window.
        let mut grid = linalg::zeros(1, self.layout.grid_len() + length, "a feature grid")?;
        let grid = grid.as_slice_mut().expect("a new matrix is row-major");
        row.copy_to(0, &mut grid[..self.layout.grid_len()]);
        let shape = ndarray::ShapeBuilder::strides((lines * columns, length), (channels, 1));
        let blocks = ArrayView2::from_shape(shape, grid).expect("the grid has room for its last block");
        let mut responses = linalg::zeros(self.atoms.nrows(), lines * columns, "the atoms' responses")?;
        linalg::add_product(responses.view_mut(), 1.0, self.atoms.view(), blocks.t());
        Ok(Responses(responses))
    }

    /// What a term multiplies when its part is in this state.
    pub fn response(&self, responses: &Responses, block: u32, atom: u32, (_, top, left): State) -> f64 {
        responses.0[(atom as usize, top * self.layout.grid[1] + left + self.offset(block))]
    }

    /// As [`PartLayout::subtree_scores`].
    fn subtree_scores(&self, tree: &CodedTree, responses: &Responses) -> Vec<Array3<f64>> {
        let (aspects, tops, lefts) = self.layout.states();
        let columns = self.layout.grid[1];
        // One run over whole lines is faster than one for each line, though some of its places are no window's.
        let mut sums = vec![0.0; (tops - 1) * columns + lefts];
        let own = |templates: &[CodedTemplate]| {
            let mut table = Array3::zeros(self.layout.states());
            for (template, mut table) in templates.iter().zip(table.axis_iter_mut(Axis(0))) {
                sums.fill(template.bias);
                for &(block, atom, factor) in &template.terms {
                    let line = responses.0.row(atom as usize).to_slice().expect("it is row-major");
                    Row::Dense(&line[self.offset(block)..][..sums.len()]).add_to(&mut sums, factor);
                }
                for (mut line, sums) in table.rows_mut().into_iter().zip(sums.chunks(columns)) {
                    line.as_slice_mut().expect("it is row-major").copy_from_slice(&sums[..lefts]);
                }
            }
            table
        };
        self.layout.with_subtrees(tree.templates.chunks(aspects).map(own).collect(), &tree.springs)
    }

    fn best_score(&self, tree: &CodedTree, responses: &Responses) -> f64 {
        let roots = &self.subtree_scores(tree, responses)[0];
        // A NaN must reach the caller's check.
        tree.intercept
            + roots.fold(f64::NEG_INFINITY, |best, &next| if next > best || next.is_nan() { next } else { best })
    }

    pub fn best_placement(&self, tree: &CodedTree, responses: &Responses) -> Vec<State> {
        self.layout.best_placement(&self.subtree_scores(tree, responses), &tree.springs)
    }

    /// The multiply-adds of the templates on one row.
    pub fn operations(&self) -> usize {
        let terms: usize =
            self.trees.iter().flat_map(|tree| &tree.templates).map(|template| template.terms.len()).sum();
        (self.layout.grid[0] * self.layout.grid[1]).saturating_mul(self.atoms.len() + terms)
    }
}

impl Scoring for CodedParts {
    fn outputs(&self) -> usize {
        self.trees.len()
    }

    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()> {
        let mut outcomes = vec![Ok(()); rows.len()];
        let tasks = out.chunks_mut(self.outputs()).zip(&mut outcomes).enumerate();
        context.for_each(tasks, rows.len().saturating_mul(self.operations()), |(row, (out, outcome))| {
            *outcome = self.responses(rows.row(row)).map(|responses| {
                out.iter_mut().zip(&self.trees).for_each(|(out, tree)| *out = self.best_score(tree, &responses));
            });
        });
        outcomes.into_iter().collect()
    }

    fn detach(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let layout = &self.layout;
        let has_whole_blocks = layout.check().is_ok()
            && !self.atoms.is_empty()
            && self.atoms.ncols().is_multiple_of(layout.grid[2])
            && layout.window[1].is_multiple_of(self.cells_in_block());
        let is_sound_term = |&(block, atom, factor): &(u32, u32, f64)| {
            (block as usize) < layout.window[0] * self.blocks_in_line()
                && (atom as usize) < self.atoms.nrows()
                && factor.is_finite()
        };
        let is_sound = |tree: &CodedTree| {
            tree.templates.len() == layout.parts() * layout.aspects
                && tree.templates.iter().all(|it| it.bias.is_finite() && it.terms.iter().all(is_sound_term))
                && tree.springs.len() == layout.springs_len()
                && tree.springs.iter().chain([&tree.intercept]).all(|number| number.is_finite())
        };
        ensure!(
            has_whole_blocks
                && self.atoms.iter().all(|number| number.is_finite())
                && !self.trees.is_empty()
                && self.trees.iter().all(is_sound),
            DamagedModel,
            "the coded parts do not fit together, or are not finite"
        );
        Ok(())
    }
}
