//! Sparselets for a detector with parts: the templates of all classes' trees share one dictionary.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::parameters::{
    BANK_WEIGHTS, BLOCK_LENGTH, CODING, Coding, LINE_LENGTH, LOSS, LossName, ORDERED_FEATURES, WINDOW_LENGTH,
    WINDOW_LINES, WINDOW_STRIDE,
};
use super::{DICTIONARY, Matched, given_bank, given_matrix, refit};
use crate::data::Rows;
use crate::error::{ensure, fail};
use crate::methods::frame::parts::part_layout;
use crate::methods::frame::prelude::*;
use crate::model::{CodedParts, CodedTemplate, CodedTree, PartLayout, Report, Responses};

pub fn train(job: &Job, context: &Context) -> Result<Fit> {
    check_parameters(job)?;
    let layout = part_layout(&job.settings)?;
    let (width, needed) = (job.rows.width(), layout.grid_len());
    ensure!(width == needed, WrongShape, "the rows have {width} features, and feature-grid describes {needed}");
    let Some(bank) = given_bank(job, layout.dimension())? else {
        fail!(
            ConflictingParameters,
            "parts need {}: for each class, the weights of a fit of parts",
            BANK_WEIGHTS.name()
        );
    };
    let length = block_length(job, &layout)?;
    let given_atoms = given_matrix(job, DICTIONARY, length)?;
    let matched = Matched::of(blocks(&layout, bank.table.view(), length), given_atoms, job, &context.part(0.3))?;
    let codes_per_class = matched.codes.nrows() / job.classes;
    let codes = matched.codes.axis_chunks_iter(Axis(0), codes_per_class);
    let classes = bank.table.rows().into_iter().zip(codes).zip(bank.intercepts);
    let trees = classes.map(|((weights, codes), intercept)| tree(&layout, weights, codes, intercept)).collect();
    let mut coded = CodedParts { layout, atoms: matched.atoms.clone(), trees };

    let mut report = Report { objective: matched.error, ..matched.report };
    if job.settings.get(CODING) == Coding::Refit {
        let refitted = retrain(&mut coded, job, &context.part(0.7))?;
        report = Report { objective: refitted.objective, ..report.and(refitted) };
    }
    let (aspects, tops, lefts) = coded.layout.states();
    let dense = [job.classes, coded.layout.parts(), aspects, tops, lefts, coded.layout.template_len()];
    let saving = dense.iter().map(|&count| count as f64).product::<f64>() / coded.operations() as f64;
    Ok(matched.reported(Fit::new(coded, report), saving))
}

fn check_parameters(job: &Job) -> Result<()> {
    let settings = &job.settings;
    let for_rows =
        [WINDOW_LENGTH.name(), WINDOW_STRIDE.name(), LINE_LENGTH.name(), WINDOW_LINES.name(), ORDERED_FEATURES.name()];
    if let Some(name) = for_rows.into_iter().find(|name| settings.value(name).is_some()) {
        fail!(ConflictingParameters, "{name} cannot go with feature-grid");
    }
    let is_offered =
        matches!(settings.get(CODING), Coding::Reconstruct | Coding::Refit) && settings.get(LOSS) == LossName::Hinge;
    ensure!(is_offered, ConflictingParameters, "parts take the coding reconstruct or refit, and the loss hinge");
    let is_as_given = !settings.get(common::SCALE) && !job.is_mapped();
    ensure!(is_as_given, ConflictingParameters, "parts take their grids as they are, without scale or map");
    Ok(())
}

/// The most whole cells within `block-length` that divide a line of the window.
fn block_length(job: &Job, layout: &PartLayout) -> Result<usize> {
    let (most, channels, line) = (job.settings.get(BLOCK_LENGTH), layout.grid[2], layout.window[1]);
    let Some(cells) = (1..=line).rev().find(|&cells| line.is_multiple_of(cells) && cells * channels <= most) else {
        fail!(BadValue, "block-length is {most}, and must hold a cell of {channels} channels");
    };
    Ok(cells * channels)
}

/// A row for each block of each template of each class.
fn blocks(layout: &PartLayout, bank: ArrayView2<f64>, length: usize) -> Array2<f64> {
    let mut entries = Vec::new();
    for weights in bank.rows() {
        for template in 0..layout.parts() * layout.aspects {
            let start = template * layout.template_len();
            entries.extend(weights.slice(s![start..start + layout.template_len() - 1]));
        }
    }
    Array2::from_shape_vec((entries.len() / length, length), entries).expect("a template is whole blocks")
}

/// One class's tree, from its dense weights and the codes of its blocks.
fn tree(layout: &PartLayout, weights: ArrayView1<f64>, codes: ArrayView2<f64>, intercept: f64) -> CodedTree {
    let weights = weights.to_vec();
    let template = |(template, codes): (usize, ArrayView2<f64>)| {
        let used = codes.indexed_iter().filter(|&(_, &factor)| factor != 0.0);
        CodedTemplate {
            terms: used.map(|((block, atom), &factor)| (block as u32, atom as u32, factor)).collect(),
            bias: weights[(template + 1) * layout.template_len() - 1],
        }
    };
    let blocks_per_template = codes.nrows() / (layout.parts() * layout.aspects);
    let templates = codes.axis_chunks_iter(Axis(0), blocks_per_template).enumerate().map(template).collect();
    CodedTree { templates, springs: layout.springs(&weights).to_vec(), intercept }
}

/// Trains each class against the rest, on what its terms multiply at its best placement on each grid.
///
/// The springs keep their shape, and only a weight for the tree's whole score and a change to each term are learned:
/// placements that were not seen would otherwise come to outscore those that were.
fn retrain(coded: &mut CodedParts, job: &Job, context: &Context) -> Result<Report> {
    let mut tables: Vec<Vec<f64>> = vec![Vec::new(); job.classes];
    for row in job.rows.iter() {
        context.check()?;
        let responses = coded.responses(row)?;
        tables.iter_mut().zip(&coded.trees).for_each(|(table, tree)| table.extend(features(coded, tree, &responses)));
    }
    let rows = |class: usize| {
        let table = Array1::from(tables[class].clone());
        let shape = (job.len(), table.len() / job.len());
        Rows::from_array(table.into_shape_with_order(shape).expect("each grid gave as many"))
    };
    let lines = refit::one_against_rest(job, rows, context)?;
    for ((tree, line), intercept) in coded.trees.iter_mut().zip(lines.table.rows()).zip(lines.intercepts) {
        // Below zero, the best placement would become the worst.
        let scale = line[0].max(0.0);
        let mut changes = line.iter().skip(1);
        for template in &mut tree.templates {
            template.bias *= scale;
            template.terms.iter_mut().zip(&mut changes).for_each(|(term, change)| term.2 = scale * term.2 + change);
        }
        tree.springs.iter_mut().for_each(|weight| *weight *= scale);
        tree.intercept = intercept;
    }
    Ok(lines.report)
}

/// At the tree's best placement: its score, and then what each of its terms multiplies.
fn features(coded: &CodedParts, tree: &CodedTree, responses: &Responses) -> Vec<f64> {
    let layout = &coded.layout;
    let placement = coded.best_placement(tree, responses);
    let mut features = vec![layout.stretches(&placement).map(|(place, value)| tree.springs[place] * value).sum()];
    for (index, template) in tree.templates.iter().enumerate() {
        let state = placement[index / layout.aspects];
        let is_shown = state.0 == index % layout.aspects;
        features[0] += if is_shown { template.bias } else { 0.0 };
        for &(block, atom, factor) in &template.terms {
            let response = if is_shown { coded.response(responses, block, atom, state) } else { 0.0 };
            features[0] += factor * response;
            features.push(response);
        }
    }
    features
}
