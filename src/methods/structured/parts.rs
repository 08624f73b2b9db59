//! Trains and applies a [`PartLayout`] on rows that are feature grids.

use ndarray::{Array2, Array3, ArrayView2};

use super::classes::METHOD;
use super::custom::{self, watched};
use super::parameters::{SAMPLER, Sampler};
use crate::data::{Data, ordinal};
use crate::error::{Result, ensure};
use crate::methods::frame::parts::{FEATURE_GRID, part_layout};
use crate::model::{CodedParts, Model, PartLayout, Scorer, State, first_greatest};
use crate::params::Params;
use crate::runtime::{Context, Progress, memory};
use crate::solver::multiclass::structured_ascent::{Candidates, Problem};

/// A root is suppressed by a better one that overlaps it by more than this.
const MOST_OVERLAP: f64 = 0.5;

/// Rows, seen one at a time as dense grids.
struct Grids<'a> {
    data: &'a Data,
    cells: Vec<f64>,
}

impl<'a> Grids<'a> {
    fn new(data: &'a Data, layout: &PartLayout) -> Result<Self> {
        let width = data.features();
        let needed = layout.grid_len();
        ensure!(width == needed, WrongShape, "the rows have {width} features, and feature-grid describes {needed}");
        Ok(Self { data, cells: memory::filled(0.0, needed, "a feature grid")? })
    }

    fn load(&mut self, row: usize) {
        self.cells.fill(0.0);
        self.data.rows.row(row).add_to(&mut self.cells, 1.0);
    }
}

struct Placements<'a> {
    layout: PartLayout,
    grids: Grids<'a>,
    truths: Vec<Vec<State>>,
    sampler: Sampler,
}

/// Trains a window, or a tree of parts, on rows that are feature grids. For each of them, `placements` has a row of
/// each part's top row, left column and aspect, counted from 0.
pub fn fit_parts(
    grids: &Data,
    placements: ArrayView2<usize>,
    params: &Params,
    progress: impl FnMut(Progress) -> bool + Send,
) -> Result<Model> {
    let placements: Vec<usize> = placements.iter().copied().collect();
    watched(params, progress, |context| train_parts(grids, &placements, params, context))
}

/// `placements` has a row, a column and an aspect for each part of each grid.
pub fn train_parts(data: &Data, placements: &[usize], params: &Params, context: &Context) -> Result<Model> {
    let settings = custom::settings(params)?;
    let layout = part_layout(&settings)?;
    let count = placements.len();
    let parts = layout.parts();
    let (aspects, rows, columns) = layout.states();
    let needed = data.rows().saturating_mul(3 * parts);
    ensure!(
        count == needed,
        WrongShape,
        "placements has {count} numbers, and 3 for each part of each grid are {needed}"
    );
    let mut states = Vec::new();
    for (index, &[row, column, aspect]) in placements.as_chunks().0.iter().enumerate() {
        let grid = index / parts + 1;
        let part = index % parts + 1;
        let fits = row < rows && column < columns && aspect < aspects;
        ensure!(
            fits,
            BadIndex,
            "part {part} of grid {grid} (counting from 1) lies outside the grid, or has no such aspect"
        );
        states.push((aspect, row, column));
    }
    let grids = Grids::new(data, &layout)?;
    let truths = states.chunks(parts).map(Vec::from).collect();
    let sampler = settings.get(SAMPLER);
    custom::train(&mut Placements { layout, grids, truths, sampler }, params, context)
}

/// The best placement on each grid, under a model from [`fit_parts`] and in the form that it takes. Under a
/// `sparselet-svc` of parts, it is that of the class that scores highest.
pub fn predict_parts(model: &Model, data: &Data) -> Result<Array2<usize>> {
    if let Scorer::CodedParts(coded) = &model.0.scorer {
        return predict_coded_parts(model, coded, data);
    }
    let has_parts = model.method() == METHOD.name && model.params().get(FEATURE_GRID.name()).is_some();
    ensure!(has_parts, NotOffered, "this model was not trained on parts");
    let layout = part_layout(&custom::settings(model.params())?)?;
    let fits = model.features() == layout.dimension() && model.outputs() == 1;
    ensure!(fits, NotOffered, "this model's weights are not those of its parts");
    let weights = model.array("weights")?.flatten().to_vec();
    let mut grids = Grids::new(data, &layout)?;
    ensure!(weights.len() == layout.dimension(), DamagedModel, "this model's weights are not those of its parts");
    table_of_placements(&layout, data.rows(), |row| {
        grids.load(row);
        Ok(layout.best_placement(&layout.subtree_scores(&grids.cells, &weights, None), layout.springs(&weights)))
    })
}

fn predict_coded_parts(model: &Model, coded: &CodedParts, data: &Data) -> Result<Array2<usize>> {
    let values = model.decision_values(data)?;
    table_of_placements(&coded.layout, data.rows(), |row| {
        let tree = &coded.trees[first_greatest(values.row(row).iter().copied())];
        Ok(coded.best_placement(tree, &coded.responses(data.rows.row(row))?))
    })
}

fn table_of_placements(
    layout: &PartLayout,
    rows: usize,
    mut placement_of: impl FnMut(usize) -> Result<Vec<State>>,
) -> Result<Array2<usize>> {
    let mut numbers = memory::with_capacity(rows.saturating_mul(3 * layout.parts()), "placements")?;
    for row in 0..rows {
        numbers.extend(placement_of(row)?.into_iter().flat_map(|(aspect, row, column)| [row, column, aspect]));
    }
    Ok(Array2::from_shape_vec((rows, 3 * layout.parts()), numbers).expect("each row gave that many"))
}

impl Placements<'_> {
    /// Good roots that differ from each other, the best first.
    fn roots(&self, scores: &Array3<f64>, wanted: usize) -> Vec<State> {
        let mut ranked: Vec<State> = scores.indexed_iter().map(|(state, _)| state).collect();
        ranked.sort_by_cached_key(|&index| ordinal(-scores[index]));
        match self.sampler {
            Sampler::Suppression => self.without_overlaps(ranked, wanted),
            Sampler::Aspects => self.aspects_in_turn(ranked, wanted),
        }
    }

    fn without_overlaps(&self, ranked: Vec<State>, wanted: usize) -> Vec<State> {
        let mut roots = Vec::new();
        for state in ranked {
            if roots.len() < wanted && roots.iter().all(|&root| self.layout.overlap(root, state) <= MOST_OVERLAP) {
                roots.push(state);
            }
        }
        roots
    }

    fn aspects_in_turn(&self, ranked: Vec<State>, wanted: usize) -> Vec<State> {
        let (aspects, _, _) = self.layout.states();
        let mut uses = vec![0; aspects];
        let mut turns: Vec<(usize, State)> = Vec::new();
        for state in ranked {
            turns.push((uses[state.0], state));
            uses[state.0] += 1;
        }
        turns.sort_by_cached_key(|turn| turn.0);
        turns.into_iter().take(wanted).map(|turn| turn.1).collect()
    }

    /// Scaling an example's features and losses alike scales its term of the objective.
    fn offer(&self, example: usize, placement: &[State], candidates: &mut Candidates) -> Result<()> {
        let weight = self.grids.data.weight(example);
        let truth = &self.truths[example];
        let loss: f64 = placement.iter().zip(truth).map(|(&state, &truth)| self.layout.loss(state, truth)).sum();
        let terms = self.layout.features(&self.grids.cells, placement);
        candidates.add_sparse(terms.into_iter().map(|(column, value)| (column, weight * value)), weight * loss)
    }
}

impl Problem for Placements<'_> {
    fn examples(&self) -> usize {
        self.truths.len()
    }

    fn dimension(&self) -> usize {
        self.layout.dimension()
    }

    fn truth(&mut self, example: usize, candidates: &mut Candidates) -> Result<()> {
        self.grids.load(example);
        self.offer(example, &self.truths[example], candidates)
    }

    fn sample(&mut self, example: usize, weights: &[f64], wanted: usize, candidates: &mut Candidates) -> Result<()> {
        self.grids.load(example);
        let scores = self.layout.subtree_scores(&self.grids.cells, weights, Some(&self.truths[example]));
        let springs = self.layout.springs(weights);
        let offer = |root| self.offer(example, &self.layout.backtrack(root, &scores, springs), candidates);
        self.roots(&scores[0], wanted).into_iter().try_for_each(offer)
    }
}
