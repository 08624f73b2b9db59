//! A tree of parts on a feature grid: its joint features, and the search for its best placements.
//!
//! Each part has a template and a bias for each aspect. Each part but the root has, for each pair of its own and its
//! parent's aspect, a spring on `(dr, dr^2, dc, dc^2, 1)` of its offset from the parent. One part is a sliding window.

use ndarray::{Array2, Array3, ArrayView2, ArrayViewMut2};
use serde::{Deserialize, Serialize};

use crate::data::{MAX_COUNT, dot};
use crate::error::{Result, ensure};
use crate::runtime::memory;

/// The weights of one spring.
const SPRING: usize = 5;
/// A state's score, and its places in the tables that pass it to the parent.
const BYTES_PER_STATE: usize = 32;

/// A part's aspect, top row and left column.
pub type State = (usize, usize, usize);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PartLayout {
    /// Rows, columns and channels.
    pub grid: [usize; 3],
    /// Rows and columns.
    pub window: [usize; 2],
    /// Of the parts from 1 on. A parent comes before its children.
    pub parents: Vec<usize>,
    pub aspects: usize,
}

impl PartLayout {
    /// No other function may be called before this has passed.
    pub fn check(&self) -> Result<()> {
        let Self { grid, window, parents, aspects } = self;
        ensure!(!grid.contains(&0) && !window.contains(&0) && *aspects > 0, BadValue, "a size of the parts is 0");
        ensure!(window[0] <= grid[0] && window[1] <= grid[1], BadValue, "window is larger than feature-grid");
        let is_tree = parents.iter().enumerate().all(|(before, &parent)| parent <= before);
        ensure!(is_tree, BadValue, "parents must give each part after the root an earlier part");
        let size = |factors: &[usize]| factors.iter().map(|&factor| factor as f64).product::<f64>();
        ensure!(size(grid) <= MAX_COUNT as f64, BadValue, "feature-grid has more than {MAX_COUNT} entries");
        let most = size(&[self.parts(), *aspects]) * (self.template_len() as f64 + size(&[SPRING, *aspects]));
        ensure!(most <= MAX_COUNT as f64, BadValue, "the parts have more than {MAX_COUNT} weights");
        memory::require(
            size(&[self.parts(), *aspects, grid[0], grid[1], BYTES_PER_STATE]) as usize,
            "the parts' scores",
        )
    }

    pub fn parts(&self) -> usize {
        self.parents.len() + 1
    }

    pub fn grid_len(&self) -> usize {
        self.grid.iter().product()
    }

    /// The bounds of a [`State`].
    pub fn states(&self) -> State {
        (self.aspects, self.grid[0] - self.window[0] + 1, self.grid[1] - self.window[1] + 1)
    }

    /// The weights under a window, and then a bias.
    pub fn template_len(&self) -> usize {
        self.window[0] * self.window[1] * self.grid[2] + 1
    }

    pub fn template_start(&self, part: usize, aspect: usize) -> usize {
        (part * self.aspects + aspect) * self.template_len()
    }

    /// Counted from the first spring.
    fn spring_start(&self, part: usize, aspect: usize, parent_aspect: usize) -> usize {
        (((part - 1) * self.aspects + aspect) * self.aspects + parent_aspect) * SPRING
    }

    pub fn dimension(&self) -> usize {
        self.template_start(self.parts(), 0) + self.springs_len()
    }

    pub fn springs_len(&self) -> usize {
        self.spring_start(self.parts(), 0, 0)
    }

    /// The springs' weights, which follow the templates.
    pub fn springs<'a>(&self, weights: &'a [f64]) -> &'a [f64] {
        &weights[self.template_start(self.parts(), 0)..]
    }

    /// The lines of cells under a window, each with the place of its weights.
    fn lines<'a>(
        &self,
        grid: &'a [f64],
        part: usize,
        (aspect, top, left): State,
    ) -> impl Iterator<Item = (usize, &'a [f64])> {
        let [_, columns, channels] = self.grid;
        let [height, width] = self.window;
        let start = self.template_start(part, aspect);
        let len = width * channels;
        (0..height).map(move |line| (start + line * len, &grid[((top + line) * columns + left) * channels..][..len]))
    }

    pub fn features(&self, grid: &[f64], placement: &[State]) -> Vec<(usize, f64)> {
        let mut terms = Vec::new();
        for (part, &state) in placement.iter().enumerate() {
            self.lines(grid, part, state).for_each(|(start, cells)| terms.extend((start..).zip(cells.iter().copied())));
            terms.push((self.template_start(part, state.0 + 1) - 1, 1.0));
        }
        let first_spring = self.template_start(self.parts(), 0);
        terms.extend(self.stretches(placement).map(|(place, value)| (first_spring + place, value)));
        terms
    }

    /// The features of the springs, counted from the first.
    pub fn stretches(&self, placement: &[State]) -> impl Iterator<Item = (usize, f64)> {
        (1..self.parts()).flat_map(move |part| {
            let state = placement[part];
            let parent = placement[self.parents[part - 1]];
            (self.spring_start(part, state.0, parent.0)..).zip(stretch(state, parent))
        })
    }

    /// The windows' intersection over their union.
    pub fn overlap(&self, a: State, b: State) -> f64 {
        let [height, width] = self.window;
        let shared = height.saturating_sub(a.1.abs_diff(b.1)) * width.saturating_sub(a.2.abs_diff(b.2));
        shared as f64 / (2 * height * width - shared) as f64
    }

    /// One part's share of the loss.
    pub fn loss(&self, state: State, truth: State) -> f64 {
        (1.0 - if state.0 == truth.0 { self.overlap(state, truth) } else { 0.0 }) / self.parts() as f64
    }

    /// For each part and state, the best score of the subtree that hangs from it; with a `truth`, plus its loss.
    pub fn subtree_scores(&self, grid: &[f64], weights: &[f64], truth: Option<&[State]>) -> Vec<Array3<f64>> {
        let own = |part: usize, state: State| {
            let template: f64 = self.lines(grid, part, state).map(|(start, cells)| dot(cells, &weights[start..])).sum();
            let loss = truth.map_or(0.0, |truth| self.loss(state, truth[part]));
            template + weights[self.template_start(part, state.0 + 1) - 1] + loss
        };
        let table = |part| Array3::from_shape_fn(self.states(), |state| own(part, state));
        self.with_subtrees((0..self.parts()).map(table).collect(), self.springs(weights))
    }

    /// Adds to each part's own scores the best that its children can do.
    pub fn with_subtrees(&self, mut scores: Vec<Array3<f64>>, springs: &[f64]) -> Vec<Array3<f64>> {
        for part in (1..self.parts()).rev() {
            let message = self.message(part, &scores[part], springs);
            scores[self.parents[part - 1]] += &message;
        }
        scores
    }

    /// What a part's best state adds to each state of its parent. A spring is a sum over the two axes.
    fn message(&self, part: usize, scores: &Array3<f64>, springs: &[f64]) -> Array3<f64> {
        let mut message = Array3::from_elem(self.states(), f64::NEG_INFINITY);
        for (parent_aspect, mut best) in message.outer_iter_mut().enumerate() {
            for (aspect, scores) in scores.outer_iter().enumerate() {
                let spring = &springs[self.spring_start(part, aspect, parent_aspect)..];
                let mut by_column = Array2::from_elem(scores.t().dim(), f64::NEG_INFINITY);
                spread(scores.t(), by_column.view_mut(), &spring[2..]);
                by_column += spring[4];
                spread(by_column.t(), best.view_mut(), spring);
            }
        }
        message
    }

    /// The best placement with this root.
    pub fn backtrack(&self, root: State, scores: &[Array3<f64>], springs: &[f64]) -> Vec<State> {
        let mut placement = vec![root];
        for part in 1..self.parts() {
            let parent = placement[self.parents[part - 1]];
            let spring =
                |state: State| dot(&stretch(state, parent), &springs[self.spring_start(part, state.0, parent.0)..]);
            placement
                .push(best_state(scores[part].indexed_iter().map(|(state, score)| (state, score + spring(state)))));
        }
        placement
    }

    /// The best placement of all, from the subtrees' scores.
    pub fn best_placement(&self, scores: &[Array3<f64>], springs: &[f64]) -> Vec<State> {
        let root = best_state(scores[0].indexed_iter().map(|(state, &score)| (state, score)));
        self.backtrack(root, scores, springs)
    }
}

fn best_state(scores: impl Iterator<Item = (State, f64)>) -> State {
    scores.reduce(|best, next| if next.1 > best.1 { next } else { best }).expect("a window fits the grid").0
}

fn stretch(state: State, parent: State) -> [f64; SPRING] {
    let down = state.1 as f64 - parent.1 as f64;
    let right = state.2 as f64 - parent.2 as f64;
    [down, down * down, right, right * right, 1.0]
}

/// Raises each line `to[p]` to the best `from[p + d] + spring[0] d + spring[1] d^2`. It tries every offset, because a
/// distance transform needs a concave spring, and nothing keeps a learned one so.
fn spread(from: ArrayView2<f64>, mut to: ArrayViewMut2<f64>, spring: &[f64]) {
    let width = from.ncols();
    let from = from.as_standard_layout();
    let from = from.as_slice().expect("it is row-major");
    let to = to.as_slice_mut().expect("it is row-major");
    for (parent, best) in to.chunks_exact_mut(width).enumerate() {
        for (child, scores) in from.chunks_exact(width).enumerate() {
            let offset = child as f64 - parent as f64;
            let pull = offset * (spring[0] + offset * spring[1]);
            for (best, score) in best.iter_mut().zip(scores) {
                *best = if score + pull > *best { score + pull } else { *best };
            }
        }
    }
}
