//! Points, planes and residuals, and the convex problem that is left once each point has its plane.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::loss::Loss;
use crate::error::{Result, ensure};
use crate::linalg;
use crate::runtime::Context;
use crate::solver::general::convex::Programme;
use crate::solver::hyperplanes::nearest::first_least;

/// Entries in the table of every candidate plane's residual at every point.
const MOST_CANDIDATE_RESIDUALS: f64 = 2e7;
/// Added to a diagonal, as a share of it, so that points which fix no plane still give one.
const DAMPING: f64 = 1e-6;
/// An eigenvalue below this share of the largest is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

/// Weights on a point's features, its label and the constant 1, scaled so that the product is a signed residual.
pub type Plane = Array1<f64>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Residual {
    Vertical,
    L1,
    L2,
    Tube { cost: f64, epsilon: f64 },
}

impl Residual {
    /// The cost and epsilon.
    pub fn tube(self) -> Option<(f64, f64)> {
        if let Self::Tube { cost, epsilon } = self { Some((cost, epsilon)) } else { None }
    }

    pub fn is_distance(self) -> bool {
        matches!(self, Self::L1 | Self::L2)
    }
}

#[derive(Clone)]
pub struct Problem {
    /// Each row's features and label, less `origin`, and then 1.
    pub points: Array2<f64>,
    pub origin: Array1<f64>,
    pub weights: Vec<f64>,
    pub planes: usize,
    pub residual: Residual,
    pub loss: Loss,
}

/// Planes, with each point on its nearest.
#[derive(Clone)]
pub struct Answer {
    pub planes: Vec<Plane>,
    pub members: Vec<usize>,
    pub residuals: Vec<f64>,
    pub objective: f64,
}

impl Answer {
    pub fn improve(&mut self, other: Self) {
        if other.objective < self.objective {
            *self = other;
        }
    }
}

impl Problem {
    pub fn new(
        features: ArrayView2<f64>,
        targets: &[f64],
        weights: &[f64],
        planes: usize,
        residual: Residual,
        loss: Loss,
    ) -> Result<Self> {
        let label = features.ncols();
        let mut points = linalg::zeros(targets.len(), label + 2, "the points")?;
        points.slice_mut(s![.., ..label]).assign(&features);
        points.column_mut(label).assign(&ndarray::aview1(targets));
        let origin = points.mean_axis(Axis(0)).expect("there are rows");
        points -= &origin;
        points.column_mut(label + 1).fill(1.0);
        ensure!(points.pow2().sum().is_finite(), Overflow, "the data's spread overflows; scale features and labels");
        Ok(Self { points, origin, weights: weights.to_vec(), planes, residual, loss })
    }

    pub(crate) fn len(&self) -> usize {
        self.weights.len()
    }

    /// The features and the label. As many points fix a plane.
    pub fn dimensions(&self) -> usize {
        self.points.ncols() - 1
    }

    pub fn label(&self) -> usize {
        self.dimensions() - 1
    }

    pub fn axis(&self, coordinate: usize) -> Plane {
        (0..=self.dimensions()).map(|index| f64::from(index == coordinate)).collect()
    }

    /// The `g` for which `g . plane = 1` fixes the scale: exactly for the label's error, and near this plane otherwise.
    pub fn gauge(&self, plane: &Plane) -> Plane {
        let normal = plane.slice(s![..-1]);
        match self.residual {
            Residual::L1 => self.axis(first_least(-normal.abs())),
            Residual::L2 => normal.iter().chain(&[0.0]).map(|weight| weight / normal.dot(&normal).sqrt()).collect(),
            Residual::Vertical | Residual::Tube { .. } => self.axis(self.label()),
        }
    }

    /// A plane that cannot be scaled gives way to a horizontal one.
    pub fn scaled(&self, plane: &Plane) -> Plane {
        let scaled = plane / self.gauge(plane).dot(plane);
        if scaled.iter().all(|weight| weight.is_finite()) { scaled } else { self.axis(self.label()) }
    }

    pub fn residuals(&self, plane: &Plane) -> Array1<f64> {
        let epsilon = self.residual.tube().map_or(0.0, |tube| tube.1);
        self.points
            .dot(plane)
            .mapv(|value| if value.is_nan() { f64::INFINITY } else { (value.abs() - epsilon).max(0.0) })
    }

    pub fn answer(&self, planes: Vec<Plane>) -> Answer {
        let all: Vec<_> = planes.iter().map(|plane| self.residuals(plane)).collect();
        let members: Vec<_> = (0..self.len()).map(|point| first_least(all.iter().map(|of| of[point]))).collect();
        let residuals: Vec<_> = members.iter().enumerate().map(|(point, &plane)| all[plane][point]).collect();
        let loss = self.loss.of(&residuals, &self.weights);
        let slopes = || planes.iter().map(|plane| plane.slice(s![..-2]).pow2().sum()).sum::<f64>();
        let objective = self.residual.tube().map_or(loss, |(cost, _)| slopes() / 2.0 + cost * loss);
        Answer { planes, members, residuals, objective }
    }

    /// The best plane under each gauge for its `members`, which are (point, plane), and a bound on their objective.
    pub fn refit(&self, members: &[(usize, usize)], gauges: &[Plane], context: &Context) -> Result<(Vec<Plane>, f64)> {
        let mut programme = Programme::default();
        let (cost, epsilon) = self.residual.tube().unwrap_or((1.0, 0.0));
        let planes = self.state_planes(&mut programme, gauges.len());
        for (plane, gauge) in planes.iter().zip(gauges) {
            programme.equal(plane.iter().copied().zip(gauge.iter().copied()).filter(|term| term.1 != 0.0), 1.0);
            if self.residual.tube().is_some() {
                plane[..self.label()].iter().for_each(|&slope| programme.add_product(slope, slope, 0.5));
            }
        }
        let weights: Vec<f64> = members.iter().map(|member| self.weights[member.0]).collect();
        for (&(point, plane), residual) in members.iter().zip(self.loss.state(&mut programme, &weights, cost)) {
            for side in [-1.0, 1.0] {
                programme.at_most(self.signed(point, &planes[plane], side).chain([(residual, -1.0)]), epsilon);
            }
        }
        let optimum = programme.optimum(context)?;
        Ok((self.read_planes(&planes, &optimum.values), optimum.bound))
    }

    /// Adds the variables of `count` planes.
    pub fn state_planes(&self, programme: &mut Programme, count: usize) -> Vec<Vec<usize>> {
        (0..count).map(|_| (0..=self.dimensions()).map(|_| programme.variable(0.0)).collect()).collect()
    }

    /// The terms of a point's signed residual.
    pub fn signed(&self, point: usize, plane: &[usize], side: f64) -> impl Iterator<Item = (usize, f64)> {
        plane.iter().copied().zip(self.points.row(point).into_iter().map(move |value| side * value))
    }

    pub fn read_planes(&self, planes: &[Vec<usize>], values: &[f64]) -> Vec<Plane> {
        planes.iter().map(|plane| self.scaled(&plane.iter().map(|&variable| values[variable]).collect())).collect()
    }

    /// A plane through the points; if they do not fix one, any that passes near them.
    pub fn through(&self, chosen: &[usize]) -> Plane {
        let mut points = self.points.select(Axis(0), chosen);
        let label = self.label();
        if self.residual.is_distance() {
            let normal = linalg::small::symmetric_eigen(points.t().dot(&points).view()).map(|(_, vectors)| vectors);
            return normal
                .map_or_else(|_| self.axis(label), |vectors| self.scaled(&vectors.column(label + 1).to_owned()));
        }
        let labels = -&points.slice(s![.., label..=label]);
        points.remove_index(Axis(1), label);
        let is_finite = |solution: &Array2<f64>| solution.iter().all(|weight| weight.is_finite());
        let exactly = points.is_square().then(|| linalg::small::solve(points.view(), labels.view()).ok()).flatten();
        let nearly = || {
            let mut products = points.dot(&points.t());
            products.diag_mut().mapv_inplace(|square| square * (1.0 + DAMPING));
            Some(points.t().dot(&linalg::small::solve(products.view(), labels.view()).ok()?))
        };
        let Some(solution) = exactly.filter(is_finite).or_else(nearly) else { return self.axis(label) };
        self.scaled(&solution.iter().take(label).copied().chain([1.0, solution[(label, 0)]]).collect())
    }

    pub fn candidate_count(&self) -> f64 {
        (0..self.dimensions()).map(|taken| self.len().saturating_sub(taken) as f64 / (taken + 1) as f64).product()
    }

    /// Fails unless [`Self::candidates`] are few enough, and hold an optimum of every weighted sum of residuals.
    pub fn check_candidates(&self) -> Result<()> {
        let points = self.len();
        let dimensions = self.dimensions();
        let sets = self.candidate_count();
        let most = (MOST_CANDIDATE_RESIDUALS / points as f64).floor();
        ensure!(
            sets <= most,
            TooLarge,
            "this exact search takes at most {most} planes through the rows, not {sets:.0}"
        );
        let mut spread = self.points.clone();
        spread.remove_index(Axis(1), self.label());
        let (sizes, _) = linalg::small::symmetric_eigen(spread.t().dot(&spread).view())?;
        let is_full = points >= dimensions && sizes[dimensions - 1] > NEGLIGIBLE * sizes[0];
        ensure!(
            is_full,
            Degenerate,
            "this exact search needs independent features of like scale; try exact-search assignment"
        );
        Ok(())
    }

    /// The planes through every set of as many points as there are dimensions.
    pub fn candidates(&self) -> Result<Vec<Plane>> {
        self.check_candidates()?;
        let mut chosen: Vec<usize> = (0..self.dimensions()).collect();
        let mut planes = Vec::new();
        loop {
            planes.push(self.through(&chosen));
            let has_room = |&place: &usize| chosen[place] + chosen.len() - place < self.len();
            let Some(place) = (0..chosen.len()).rfind(has_room) else { return Ok(planes) };
            (chosen[place] + 1..).zip(&mut chosen[place..]).for_each(|(point, slot)| *slot = point);
        }
    }
}
