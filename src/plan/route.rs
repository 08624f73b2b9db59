//! What the plan decides.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Route {
    pub algorithm: Algorithm,
    /// Of SMO's kernel values. The other algorithms end in SMO wherever they fall short.
    pub source: Source,
    pub precision: Precision,
    /// Whether a kernel row is dear enough to be read again. SMO's order of work follows this, and not the source.
    pub reuses_rows: bool,
    pub mirroring: Mirroring,
    pub merges_equal_rows: bool,
    pub sweeps: Sweeps,
    /// Whether problems like this one, on the same rows, are better begun together: see [`Self::in_lanes`].
    pub suits_lanes: bool,
    /// A working set with this many free variables is solved in two regions at once.
    pub free_for_regions: usize,
    /// The share of the tolerance that a pass of SMO in `f32` aims at, which leaves the rest for rounding.
    pub target_in_f32: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    Smo,
    CoordinateDescent,
    /// With the exact Hessian; a hinge takes several rounds.
    FiniteNewton,
    /// On a smoothed loss, with a Hessian from a sample.
    Newton,
}

/// How coordinate descent goes through many rows. It depends on the data alone, and not on the threads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sweeps {
    /// One row after another.
    Single,
    /// All threads score the next rows, and the violators among them then take single steps.
    Screened,
    /// So many threads of each rank take single steps at once, each on its own copy of the weights.
    Replicated { copies: usize },
    /// One row after another, for several problems at once.
    InLanes,
}

/// Where kernel values come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Each is computed whenever it is needed.
    Computed,
    CachedRows,
    /// Sums of them are products with the weight vector.
    Weights,
    /// All of them in `f64`, given or computed at once.
    WholeMatrix,
    /// The blocks that the pairs of classes share.
    ClassBlocks,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    /// Down to the gap `reach`, below which SMO would chase rounding errors; then double.
    Single {
        reach: f64,
    },
    Double,
}

/// What is filled from its mirror image in the cached rows, since `K(i, j)` is `K(j, i)`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mirroring {
    #[default]
    Nothing,
    WorkingSets,
    Rows,
}

impl Route {
    /// The route of a map whose features are computed as they are needed.
    pub const STREAMED_MAP: Self = Self {
        algorithm: Algorithm::Newton,
        source: Source::Weights,
        precision: Precision::Double,
        reuses_rows: false,
        mirroring: Mirroring::Nothing,
        merges_equal_rows: false,
        sweeps: Sweeps::Single,
        suits_lanes: false,
        free_for_regions: usize::MAX,
        target_in_f32: 1.0,
    };

    /// The route of several problems that share their sweeps, each in one lane of a vector.
    #[must_use]
    pub fn in_lanes(self) -> Self {
        Self { algorithm: Algorithm::CoordinateDescent, source: Source::Weights, sweeps: Sweeps::InLanes, ..self }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let algorithm = match self.algorithm {
            Algorithm::Smo => "SMO",
            Algorithm::CoordinateDescent => match self.sweeps {
                Sweeps::Single => "coordinate descent",
                Sweeps::Screened => "coordinate descent with screening",
                Sweeps::Replicated { .. } => "coordinate descent on copies",
                Sweeps::InLanes => "coordinate descent in lanes",
            },
            Algorithm::FiniteNewton => "finite Newton steps",
            Algorithm::Newton => "Newton's method",
        };
        let source = match (self.source, self.mirroring) {
            (Source::Computed, _) => "computed values",
            (Source::CachedRows, Mirroring::Rows) => "cached and mirrored rows",
            (Source::CachedRows, _) => "cached rows",
            (Source::Weights, _) => "the weight vector",
            (Source::WholeMatrix, _) => "the whole matrix",
            (Source::ClassBlocks, _) => "the classes' blocks",
        };
        let is_single = self.algorithm == Algorithm::Smo && self.precision != Precision::Double;
        let precision = if is_single { "f32" } else { "f64" };
        write!(formatter, "{algorithm} on {source}, in {precision}; the gap is checked in f64")
    }
}
