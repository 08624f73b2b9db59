//! Linear, quadratic and second-order cone programmes, stated a row at a time and solved by Clarabel.

use std::ffi::{c_int, c_void};

use clarabel::algebra::CscMatrix;
use clarabel::solver::default::ffi::DefaultInfoFFI;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::error::{Code, Error, Result, ensure};
use crate::runtime::{Context, Ending};
use crate::solver::stop::Report;

/// What Clarabel reaches on a programme that it calls solved.
const ACCURACY: f64 = 1e-8;

/// Rough processor cycles that a whole solve spends on each entry of a programme.
const WORK_PER_ENTRY: usize = 5000;

/// Entries of a sparse matrix; repeated places add up.
#[derive(Debug, Clone, Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    fn matrix(&self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.rows.clone(), self.columns.clone(), self.values.clone())
    }
}

/// Minimises a convex quadratic of free variables under the constraints added. Terms are (variable, coefficient).
#[derive(Debug, Clone, Default)]
pub struct Programme {
    linear: Vec<f64>,
    quadratic: Triplets,
    rows: Triplets,
    limits: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

#[derive(Debug, Clone)]
pub enum Verdict {
    Solved(Optimum),
    Infeasible,
    Unbounded,
}

#[derive(Debug, Clone)]
pub struct Optimum {
    pub values: Vec<f64>,
    /// One for each constraint row, in the order added; not negative for an inequality.
    pub multipliers: Vec<f64>,
    pub objective: f64,
    /// The objective or the dual's, whichever is less: no feasible point is lower.
    pub bound: f64,
    /// The worst of the relative duality gap and the two residuals. A programme that is almost solved has a wide one.
    pub gap: f64,
}

impl Optimum {
    /// The report of a fit that ends with this programme.
    pub fn report(&self, tolerance: f64) -> Report {
        let ending = if self.gap <= tolerance.max(ACCURACY) { Ending::Converged } else { Ending::Stalled };
        Report { ending, gap: self.gap, objective: self.bound, iterations: 0 }
    }
}

impl Programme {
    /// Adds a variable with the given linear cost, and returns its number.
    pub fn variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// Adds a variable that may not be negative. Its bound takes a constraint row.
    pub fn non_negative(&mut self, cost: f64) -> usize {
        let variable = self.variable(cost);
        self.at_least([(variable, 1.0)], 0.0);
        variable
    }

    /// Adds `coefficient * a * b` to the objective.
    pub fn add_product(&mut self, a: usize, b: usize, coefficient: f64) {
        self.quadratic.push(a.min(b), a.max(b), if a == b { 2.0 * coefficient } else { coefficient });
    }

    /// Returns the constraint's row, like its kin.
    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) -> usize {
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
        self.row(terms, 1.0, limit)
    }

    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) -> usize {
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
        self.row(terms, -1.0, -limit)
    }

    pub fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> usize {
        self.cones.push(SupportedConeT::ZeroConeT(1));
        self.row(terms, 1.0, value)
    }

    /// Keeps the Euclidean norm of the `parts`, each some terms plus a constant, at most the variable `bound`.
    pub fn norm_at_most(&mut self, parts: &[(Vec<(usize, f64)>, f64)], bound: usize) {
        self.cones.push(SupportedConeT::SecondOrderConeT(parts.len() + 1));
        self.row([(bound, 1.0)], -1.0, 0.0);
        for (terms, constant) in parts {
            self.row(terms.iter().copied(), -1.0, *constant);
        }
    }

    /// As [`Self::norm_at_most`], in any `p`-norm.
    pub fn p_norm_at_most(&mut self, parts: &[(Vec<(usize, f64)>, f64)], p: f64, bound: usize) {
        if p == 2.0 {
            return self.norm_at_most(parts, bound);
        }
        // Each part takes a share of the bound: |part|^p <= share bound^(p - 1).
        let shares: Vec<usize> = parts.iter().map(|_| self.variable(0.0)).collect();
        self.at_most(shares.iter().map(|&share| (share, 1.0)).chain([(bound, -1.0)]), 0.0);
        for ((terms, constant), share) in parts.iter().zip(shares) {
            if p == 1.0 {
                self.at_most(terms.iter().copied().chain([(share, -1.0)]), -constant);
                self.at_least(terms.iter().copied().chain([(share, 1.0)]), -constant);
            } else {
                self.cones.push(SupportedConeT::PowerConeT(1.0 / p));
                self.row([(share, 1.0)], -1.0, 0.0);
                self.row([(bound, 1.0)], -1.0, 0.0);
                self.row(terms.iter().copied(), -1.0, *constant);
            }
        }
    }

    /// Each variable's linear cost.
    #[cfg(feature = "highs")]
    pub fn costs(&self) -> &[f64] {
        &self.linear
    }

    /// For another solver: a linear programme's constraint matrix, with each row's least and greatest value.
    #[cfg(feature = "highs")]
    pub fn linear_rows(&self) -> Result<(CscMatrix<f64>, Vec<f64>, &[f64])> {
        let is_linear = self.quadratic.values.is_empty() && self.cones.len() == self.limits.len();
        ensure!(is_linear, NotOffered, "a programme with products or cones is not linear");
        let least = self.cones.iter().zip(&self.limits).map(|(cone, &limit)| match cone {
            SupportedConeT::ZeroConeT(_) => limit,
            _ => f64::NEG_INFINITY,
        });
        Ok((self.rows.matrix(self.limits.len(), self.linear.len()), least.collect(), &self.limits))
    }

    fn row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, sign: f64, limit: f64) -> usize {
        let row = self.limits.len();
        terms.into_iter().for_each(|(variable, coefficient)| self.rows.push(row, variable, sign * coefficient));
        self.limits.push(limit);
        row
    }

    /// Gives up between two steps, as [`Context::check_during`] does.
    pub fn solve(&self, context: &Context) -> Result<Verdict> {
        let numbers = [&self.linear, &self.quadratic.values, &self.rows.values, &self.limits];
        ensure!(numbers.into_iter().flatten().all(|number| number.is_finite()), Overflow, "a programme overflowed");
        let count = self.linear.len();
        let quadratic = self.quadratic.matrix(count, count);
        let rows = self.rows.matrix(self.limits.len(), count);
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(&quadratic, &self.linear, &rows, &self.limits, &self.cones, settings)
            .map_err(|error| Code::SolverFailed.error(format!("the convex solver refused a programme: {error}")))?;
        let work = WORK_PER_ENTRY * (self.rows.values.len() + self.quadratic.values.len());
        let should_stop: &dyn Fn() -> bool = &|| context.check_during(work).is_err();
        // Clarabel's Rust callbacks may not borrow.
        solver.set_termination_callback_c(ask, (&raw const should_stop).cast_mut().cast());
        solver.solve();
        let solution = solver.solution;
        let duality_gap = (solution.obj_val - solution.obj_val_dual).abs() / solution.obj_val.abs().max(1.0);
        match solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(Verdict::Solved(Optimum {
                values: solution.x,
                multipliers: solution.z,
                objective: solution.obj_val,
                bound: solution.obj_val.min(solution.obj_val_dual),
                gap: duality_gap.max(solution.r_prim).max(solution.r_dual),
            })),
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ok(Verdict::Infeasible),
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Ok(Verdict::Unbounded),
            SolverStatus::CallbackTerminated => Err(Error::Cancelled),
            status => Err(Code::SolverFailed.error(format!("the convex solver gave up ({status}); scale the data"))),
        }
    }

    /// For a programme that is known to have an optimum.
    pub fn optimum(&self, context: &Context) -> Result<Optimum> {
        match self.solve(context)? {
            Verdict::Solved(optimum) => Ok(optimum),
            _ => Err(Code::SolverFailed.error("the convex solver found no optimum; scale the data".into())),
        }
    }
}

extern "C" fn ask(_: *const DefaultInfoFFI<f64>, should_stop: *mut c_void) -> c_int {
    // SAFETY: `Programme::solve` gives a pointer to this type, which outlives the one call that uses it.
    let should_stop = unsafe { *should_stop.cast::<&dyn Fn() -> bool>() };
    // A panic in the caller's progress callback must not unwind through this function.
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(should_stop)).unwrap_or(true).into()
}
