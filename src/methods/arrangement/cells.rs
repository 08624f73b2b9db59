//! Shares out the cells of an arrangement among the classes, for given planes.

use ndarray::Array2;

use crate::methods::frame::Job;
use crate::model::first_greatest;

/// Each row's target: its `own` cell if that goes to its class, else the cheapest of those that do.
///
/// `losses` is rows by cells. Cells begin with their majorities, and change hands while that lowers the total. With
/// `needs_anchors`, a cell goes only to a class that has a row in it.
pub fn targets(job: &Job, own: &[usize], losses: &Array2<f64>, needs_anchors: bool) -> Vec<usize> {
    let mut tallies = Array2::<f64>::zeros((losses.ncols(), job.classes));
    own.iter().enumerate().for_each(|(row, &cell)| tallies[(cell, job.class(row))] += job.weights[row]);
    let mut owners: Vec<usize> =
        tallies.rows().into_iter().map(|tally| first_greatest(tally.iter().copied())).collect();
    let mut unused: Vec<bool> = tallies.rows().into_iter().map(|tally| tally.sum() == 0.0).collect();
    let may_own = tallies.mapv(|weight| weight > 0.0 || !needs_anchors);
    for _ in 0..2 * losses.ncols() {
        let Some((cell, class)) = best_handover(job, losses, &may_own, &owners, &unused) else { break };
        owners[cell] = class;
        unused[cell] = false;
    }
    let target = |(row, &own): (usize, &usize)| {
        let is_open = |cell: usize| !unused[cell] && owners[cell] == job.class(row);
        let open = (0..owners.len()).filter(|&cell| is_open(cell));
        if is_open(own) {
            own
        } else {
            open.min_by(|&a, &b| losses[(row, a)].total_cmp(&losses[(row, b)])).unwrap_or(own)
        }
    };
    own.iter().enumerate().map(target).collect()
}

/// The cell and new class that save the most. A class without a cell is served first, and none loses its last.
fn best_handover(
    job: &Job,
    losses: &Array2<f64>,
    may_own: &Array2<bool>,
    owners: &[usize],
    unused: &[bool],
) -> Option<(usize, usize)> {
    let mut held = vec![Vec::new(); job.classes];
    (0..owners.len()).filter(|&cell| !unused[cell]).for_each(|cell| held[owners[cell]].push(cell));
    let mut gains = Array2::<f64>::zeros((job.classes, owners.len()));
    let mut forfeits = vec![0.0; owners.len()];
    for (row, losses) in losses.rows().into_iter().enumerate() {
        let class = job.class(row);
        let mut best = f64::INFINITY;
        let mut second = f64::INFINITY;
        let mut target = None;
        for &cell in &held[class] {
            second = second.min(best.max(losses[cell]));
            if losses[cell] < best {
                best = losses[cell];
                target = Some(cell);
            }
        }
        target.inspect(|&cell| forfeits[cell] += second - best);
        let gain = |loss: f64| if target.is_some() { (best - loss).max(0.0) } else { -loss };
        gains.row_mut(class).zip_mut_with(&losses, |total, &loss| *total += gain(loss));
    }
    let homeless = held.iter().position(Vec::is_empty);
    let is_spare = |cell: usize| unused[cell] || held[owners[cell]].len() > 1;
    let handovers = gains.indexed_iter().filter(|&((class, cell), _)| {
        is_spare(cell) && may_own[(cell, class)] && homeless.is_none_or(|it| it == class)
    });
    let savings = handovers.map(|((class, cell), gain)| (gain - forfeits[cell], (cell, class)));
    let (saving, handover) = savings.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (homeless.is_some() || saving > 0.0).then_some(handover)
}
