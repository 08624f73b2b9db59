//! A tree of parts on a feature grid: its joint features, and the search for its best placements.
//!
//! Each part has a template and a bias for each aspect. Each part but the root has, for each pair of its own and its
//! parent's aspect, a spring on `(dr, dr^2, dc, dc^2, 1)` of its offset from the parent. One part is a sliding window.

use ndarray::{Array2, Array3, ArrayView1, ArrayViewMut1, Zip};

use super::parameters::{ASPECTS, FEATURE_GRID, PARENTS, WINDOW};
use crate::data::{MAX_COUNT, dot};
use crate::error::{Result, ensure, fail};
use crate::params::{Declaration, Settings};
use crate::runtime::memory;

/// The weights of one spring.
const SPRING: usize = 5;
/// A state's score, and its places in the tables that pass it to the parent.
const BYTES_PER_STATE: usize = 32;

/// A part's aspect, top row and left column.
pub type State = (usize, usize, usize);

pub struct Layout {
    grid: [usize; 3],
    window: [usize; 2],
    /// Of the parts from 1 on. A parent comes before its children.
    parents: Vec<usize>,
    aspects: usize,
}

fn whole_numbers(settings: &Settings, parameter: Declaration<Option<Vec<f64>>>) -> Result<Vec<usize>> {
    let name = parameter.name();
    let values = settings.get(parameter).unwrap_or_default();
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..=MAX_COUNT as f64).contains(value);
    ensure!(values.iter().all(is_whole), BadValue, "{name} must be whole numbers from 0 to {MAX_COUNT}");
    Ok(values.iter().map(|&value| value as usize).collect())
}

impl Layout {
    pub fn new(settings: &Settings) -> Result<Self> {
        let Ok(grid @ [1..=MAX_COUNT, 1..=MAX_COUNT, 1..=MAX_COUNT]) =
            <[usize; 3]>::try_from(whole_numbers(settings, FEATURE_GRID)?)
        else {
            fail!(BadValue, "parts need feature-grid: three positive numbers, of rows, columns and channels");
        };
        let Ok(window @ [1..=MAX_COUNT, 1..=MAX_COUNT]) = <[usize; 2]>::try_from(whole_numbers(settings, WINDOW)?)
        else {
            fail!(BadValue, "parts need window: two positive numbers, of rows and columns");
        };
        ensure!(window[0] <= grid[0] && window[1] <= grid[1], BadValue, "window is larger than feature-grid");
        let parents = whole_numbers(settings, PARENTS)?;
        let aspects = settings.get(ASPECTS);
        let is_tree = parents.iter().enumerate().all(|(before, &parent)| parent <= before);
        ensure!(is_tree, BadValue, "parents must give each part after the root an earlier part");
        let layout = Self { grid, window, parents, aspects };
        let size = |factors: &[usize]| factors.iter().map(|&factor| factor as f64).product::<f64>();
        ensure!(size(&grid) <= MAX_COUNT as f64, BadValue, "feature-grid has more than {MAX_COUNT} entries");
        let most = size(&[layout.parts(), aspects, layout.template_len() + SPRING * aspects]);
        ensure!(most <= MAX_COUNT as f64, BadValue, "the parts have more than {MAX_COUNT} weights");
        memory::require(
            size(&[layout.parts(), aspects, grid[0], grid[1], BYTES_PER_STATE]) as usize,
            "the parts' scores",
        )?;
        Ok(layout)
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

    fn template_len(&self) -> usize {
        self.window[0] * self.window[1] * self.grid[2] + 1
    }

    fn template_start(&self, part: usize, aspect: usize) -> usize {
        (part * self.aspects + aspect) * self.template_len()
    }

    fn spring_start(&self, part: usize, aspect: usize, parent_aspect: usize) -> usize {
        self.template_start(self.parts(), 0)
            + (((part - 1) * self.aspects + aspect) * self.aspects + parent_aspect) * SPRING
    }

    pub fn dimension(&self) -> usize {
        self.spring_start(self.parts(), 0, 0)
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
            if part > 0 {
                let parent = placement[self.parents[part - 1]];
                terms.extend((self.spring_start(part, state.0, parent.0)..).zip(stretch(state, parent)));
            }
        }
        terms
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
        let mut scores: Vec<_> = (0..self.parts()).map(table).collect();
        for part in (1..self.parts()).rev() {
            let message = self.message(part, &scores[part], weights);
            scores[self.parents[part - 1]] += &message;
        }
        scores
    }

    /// What a part's best state adds to each state of its parent. A spring is a sum over the two axes.
    fn message(&self, part: usize, scores: &Array3<f64>, weights: &[f64]) -> Array3<f64> {
        let mut message = Array3::from_elem(self.states(), f64::NEG_INFINITY);
        for (parent_aspect, mut best) in message.outer_iter_mut().enumerate() {
            for (aspect, scores) in scores.outer_iter().enumerate() {
                let spring = &weights[self.spring_start(part, aspect, parent_aspect)..];
                let mut across = Array2::from_elem(scores.dim(), f64::NEG_INFINITY);
                Zip::from(scores.rows()).and(across.rows_mut()).for_each(|from, to| spread(from, to, &spring[2..]));
                across += spring[4];
                Zip::from(across.columns()).and(best.columns_mut()).for_each(|from, to| spread(from, to, spring));
            }
        }
        message
    }

    /// The best placement with this root.
    pub fn backtrack(&self, root: State, scores: &[Array3<f64>], weights: &[f64]) -> Vec<State> {
        let mut placement = vec![root];
        for part in 1..self.parts() {
            let parent = placement[self.parents[part - 1]];
            let spring =
                |state: State| dot(&stretch(state, parent), &weights[self.spring_start(part, state.0, parent.0)..]);
            placement
                .push(best_state(scores[part].indexed_iter().map(|(state, score)| (state, score + spring(state)))));
        }
        placement
    }
}

pub fn best_state(scores: impl Iterator<Item = (State, f64)>) -> State {
    scores.reduce(|best, next| if next.1 > best.1 { next } else { best }).expect("a window fits the grid").0
}

fn stretch(state: State, parent: State) -> [f64; SPRING] {
    let down = state.1 as f64 - parent.1 as f64;
    let right = state.2 as f64 - parent.2 as f64;
    [down, down * down, right, right * right, 1.0]
}

/// Raises each `to[p]` to the best `from[p + d] + spring[0] d + spring[1] d^2`. It tries every offset, because a
/// distance transform needs a concave spring, and nothing keeps a learned one so.
fn spread(from: ArrayView1<f64>, mut to: ArrayViewMut1<f64>, spring: &[f64]) {
    for (parent, best) in to.iter_mut().enumerate() {
        for (child, score) in from.iter().enumerate() {
            let offset = child as f64 - parent as f64;
            *best = best.max(score + offset * (spring[0] + offset * spring[1]));
        }
    }
}
