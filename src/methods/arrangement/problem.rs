//! The rows' choices of cells, and what each costs.

use ndarray::Array2;
use rand::seq::IndexedRandom;

use super::cells;
use super::parameters::{ANCHORS, ERROR_COST, FLOOR, LOSS, Loss, MOST_PLANES, PLANES, SOLVER, SolverName};
use super::restrictions::Restrictions;
use crate::error::ensure;
use crate::methods::frame::hyperplanes::exact;
use crate::methods::frame::hyperplanes::parameters::NORM;
use crate::methods::frame::hyperplanes::solved::OfJob;
use crate::methods::frame::prelude::*;
use crate::runtime::memory;
use crate::solver::hyperplanes::alternation::{
    Candidate, Choice, Choices, Cluster, Penalty, Seeds, Term, Values, hinge, mean_over, sign,
};

/// Planes tried for each that a start keeps.
const TRIALS: usize = 4;
/// A floor that is missed by this share of its allowance is met, but for rounding.
const ROUNDING: f64 = 1e-9;

/// A cell has a bit for each plane. A row's option is its target and, in the bits above that, the cell it lies in.
pub struct Arrangement {
    job: Job,
    pub planes: usize,
    pub cost: f64,
    error_cost: f64,
    is_ramp: bool,
    /// For each floor, the weight that may be misclassified.
    pub allowances: Vec<f64>,
    needs_anchors: bool,
    /// Only during the math-heuristic.
    pub restrictions: Option<Restrictions>,
}

impl Arrangement {
    fn target_and_own(&self, option: usize) -> (usize, usize) {
        (option % (1 << self.planes), option >> self.planes)
    }

    /// Whether it matters where a row lies. Under the plain hinge only its target does.
    fn needs_walls(&self) -> bool {
        self.needs_anchors || self.is_ramp || self.cost != self.error_cost || !self.allowances.is_empty()
    }

    pub fn floor_of(&self, row: usize) -> usize {
        if self.allowances.len() > 1 { self.job.class(row) } else { 0 }
    }

    /// The rows that lie outside their targets, with the cells that they lie in.
    fn strays(&self, choices: &[Choice]) -> impl Iterator<Item = (usize, usize)> {
        let cells = choices.iter().map(|&(row, option)| (row, self.target_and_own(option)));
        cells.filter(|(_, (target, own))| target != own).map(|(row, (_, own))| (row, own))
    }

    pub fn missed_floors(&self, choices: &[Choice]) -> Vec<bool> {
        let mut wrong = vec![0.0; self.allowances.len().max(1)];
        self.strays(choices).for_each(|(row, _)| wrong[self.floor_of(row)] += self.job.weights[row]);
        wrong.iter().zip(&self.allowances).map(|(wrong, allowance)| *wrong > allowance * (1.0 + ROUNDING)).collect()
    }

    /// The class of each cell that is a target, or `None` if two classes target one.
    pub fn owners(&self, choices: &[Choice]) -> Option<Vec<Option<usize>>> {
        let mut owners = vec![None; 1 << self.planes];
        let agrees = |&(row, option): &Choice| {
            *owners[self.target_and_own(option).0].get_or_insert(self.job.class(row)) == self.job.class(row)
        };
        choices.iter().all(agrees).then_some(owners)
    }

    /// Whether every target holds a row that targets it. Until all rows have chosen, one may yet come.
    pub fn has_anchors(&self, choices: &[Choice]) -> bool {
        if !self.needs_anchors || choices.len() < self.job.len() {
            return true;
        }
        let mut is_anchored = vec![false; 1 << self.planes];
        for &(row, option) in choices {
            let (target, own) = self.target_and_own(option);
            is_anchored[target] |= target == own && self.restrictions.as_ref().is_none_or(|it| it.may_anchor(row));
        }
        choices.iter().all(|&(_, option)| is_anchored[self.target_and_own(option).0])
    }

    /// The price of a unit of hinge on a plane, by whether the row is on its target's side.
    fn slope(&self, agrees: bool) -> f64 {
        match agrees {
            true => self.cost,
            false if self.is_ramp => 0.0,
            false => self.error_cost,
        }
    }

    /// The plane, of a few, that parts the most pairs of groups which the `others` leave together.
    fn next_plane(&self, groups: &[Cluster], others: &Values, seeds: &mut Seeds) -> Result<Vec<f64>> {
        let sides = |values: &Vec<f64>| -> Vec<bool> {
            groups.iter().map(|group| mean_over(group, |row| values[row]) >= 0.0).collect()
        };
        let mut confused = seeds.rivals(groups);
        others.iter().map(sides).for_each(|sides| confused.retain(|&(a, b)| sides[a] == sides[b]));
        let mut best = (0, vec![1.0; self.job.len()]);
        for trial in 0..TRIALS.min(confused.len()) {
            let poles = *confused.choose(&mut seeds.random).expect("there is a pair for each trial");
            let values = seeds.bisect(groups, poles, if trial % 2 == 0 { usize::MAX } else { 0 })?;
            let sides = sides(&values);
            let parted = confused.iter().filter(|&&(a, b)| sides[a] != sides[b]).count();
            if parted > best.0 {
                best = (parted, values);
            }
        }
        Ok(best.1)
    }

    fn groups(&self, turn: usize, seeds: &mut Seeds) -> Vec<Cluster> {
        let most_pieces = ((1 << self.planes) / self.job.classes).clamp(2, 4);
        seeds.groups(&(0..self.job.len()).collect::<Vec<_>>(), turn % most_pieces + 1)
    }
}

impl OfJob for Arrangement {
    fn of(job: &Job) -> Result<Self> {
        let settings = &job.settings;
        let classes = job.classes;
        job.limit("classes", classes, 1 << MOST_PLANES)?;
        let fewest = classes.next_power_of_two().ilog2() as usize;
        let planes = settings.get(PLANES).unwrap_or(MOST_PLANES.min(fewest + 1));
        ensure!(
            planes >= fewest,
            DoesNotSuitData,
            "planes must be at least {fewest} for {classes} classes, not {planes}"
        );
        exact::limit_planes(job, planes)?;
        memory::require((job.len() << planes) * size_of::<f64>(), "each row's loss in each cell")?;
        let floors = settings.get(FLOOR).unwrap_or_else(|| vec![0.0]);
        ensure!(
            [1, classes].contains(&floors.len()) && floors.iter().all(|floor| (0.0..=1.0).contains(floor)),
            BadValue,
            "accuracy-floor takes 1 or {classes} numbers from 0 to 1"
        );
        let mut allowances = vec![0.0; floors.len()];
        for row in 0..job.len() {
            let floor = job.class(row).min(floors.len() - 1);
            allowances[floor] += job.weights[row] * (1.0 - floors[floor]);
        }
        allowances.retain(|_| floors.iter().any(|&floor| floor > 0.0));
        let cost = settings.get(common::COST);
        let is_ramp = match settings.get(LOSS) {
            Loss::Hinge => false,
            Loss::Ramp => true,
        };
        let error_cost = settings.get(ERROR_COST).unwrap_or(cost);
        let needs_anchors = settings.get(ANCHORS) || settings.get(SOLVER) == SolverName::MathHeuristic;
        Ok(Self { job: job.clone(), planes, cost, error_cost, is_ramp, allowances, needs_anchors, restrictions: None })
    }
}

impl Choices for Arrangement {
    fn planes(&self) -> usize {
        self.planes
    }

    fn penalty(&self) -> Penalty {
        match self.job.settings.get(NORM) {
            2.0 => Penalty::Squared,
            p => Penalty::Plain { factor: 1.0, p },
        }
    }

    fn terms(&self, (row, option): Choice) -> Vec<Term> {
        let (target, own) = self.target_and_own(option);
        let on_plane = |plane: usize| {
            let [side, own_side] = [target, own].map(|cell| sign(cell >> plane & 1 == 1));
            let cost = (self.slope(side == own_side) * self.job.weights[row]).min(f64::MAX);
            let hinge = Term { plane, row, side, cost };
            [(cost > 0.0).then_some(hinge), self.needs_walls().then_some(Term { side: own_side, ..hinge.wall() })]
        };
        (0..self.planes).flat_map(on_plane).flatten().collect()
    }

    fn price(&self, choices: &[Choice]) -> f64 {
        let Some(owners) = self.owners(choices) else { return f64::INFINITY };
        // A row that lies in a cell of its class must target it.
        let is_at_home = |(row, own): (usize, usize)| owners[own] == Some(self.job.class(row));
        let is_barred = |(row, own): (usize, usize)| {
            self.restrictions
                .as_ref()
                .zip(owners[own])
                .is_some_and(|(restrictions, class)| restrictions.bars(row, class))
        };
        if self.strays(choices).any(|stray| is_at_home(stray) || is_barred(stray))
            || self.missed_floors(choices).contains(&true)
            || !self.has_anchors(choices)
        {
            return f64::INFINITY;
        }
        let charged = self.strays(choices).filter(|_| self.is_ramp);
        charged.map(|(row, _)| self.error_cost * self.job.weights[row]).sum()
    }

    fn options(&self, _: usize, made: &[Choice]) -> Vec<usize> {
        // A plane can be turned round, so the first row may as well target the last cell.
        let cells = 1 << self.planes;
        let targets = if made.is_empty() { cells - 1..cells } else { 0..cells };
        let own = |target: usize| if self.needs_walls() { 0..cells } else { target..target + 1 };
        targets.flat_map(|target| own(target).map(move |own| target + own * cells)).collect()
    }

    fn assign(&self, values: &Values) -> Vec<usize> {
        let cell_of = |row: usize| (0..self.planes).map(|plane| usize::from(values[plane][row] >= 0.0) << plane).sum();
        let own: Vec<usize> = (0..self.job.len()).map(cell_of).collect();
        let losses = Array2::from_shape_fn((own.len(), 1 << self.planes), |(row, cell)| {
            let on_plane = |plane: usize| {
                self.slope((cell ^ own[row]) >> plane & 1 == 0)
                    * hinge(sign(cell >> plane & 1 == 1) * values[plane][row])
            };
            let charge = if self.is_ramp && cell != own[row] { self.error_cost } else { 0.0 };
            self.job.weights[row] * ((0..self.planes).map(on_plane).sum::<f64>() + charge)
        });
        let targets = cells::targets(&self.job, &own, &losses, self.needs_anchors);
        targets.into_iter().zip(own).map(|(target, own)| target | own << self.planes).collect()
    }

    fn start(&self, attempt: usize, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let groups = self.groups(attempt, seeds);
        let mut values = Vec::new();
        for _ in 0..self.planes {
            values.push(self.next_plane(&groups, &values, seeds)?);
        }
        Ok(self.assign(&values))
    }

    fn variations(&self) -> usize {
        3 * self.planes
    }

    /// Each plane is dropped, and then replaced twice.
    fn vary(&self, turn: usize, optimum: &Candidate, seeds: &mut Seeds) -> Result<Vec<usize>> {
        let plane = turn / 3;
        let mut values = optimum.planes.values.clone();
        values[plane].fill(1.0);
        if !turn.is_multiple_of(3) {
            values[plane] = self.next_plane(&self.groups(turn, seeds), &values, seeds)?;
        }
        Ok(self.assign(&values))
    }
}
