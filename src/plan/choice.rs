//! From a problem's shape to its route.

use super::route::{Algorithm, Mirroring, Precision, Route, Source, Sweeps};
use super::shape::{KernelKind, MatrixShape, Shape, Table};
use super::thresholds::Thresholds;

/// What the options say about the route.
#[derive(Debug, Clone, Copy)]
pub struct Wishes<'a> {
    /// Whether only SMO will do: the caller has chosen its rule, or another algorithm is handing over to it.
    pub needs_smo: bool,
    /// Whether the features are a map's, which are too correlated for single steps.
    pub is_mapped: bool,
    pub thresholds: &'a Thresholds,
}

/// The route of one dual problem. `budget` is in bytes, for the kernel values that it may keep.
pub fn plan(shape: &Shape, wishes: Wishes, budget: usize) -> Route {
    let Wishes { thresholds, .. } = wishes;
    let matrix = &shape.matrix;
    let algorithm = algorithm(shape, wishes);
    let is_whole = matches!(matrix.table, Table::Exact { .. })
        || (algorithm == Algorithm::Smo && shape.ranks == 1 && takes_whole_matrix(matrix, thresholds));
    let is_linear = matrix.kind == KernelKind::Linear;
    let reuses_rows = matrix.table == Table::Exact { is_scattered: true }
        || (!is_whole && !is_linear && thresholds.is_worth_caching(matrix.rows, matrix.terms));
    // Lanes make sweeps several times cheaper for each class.
    const GAIN_OF_LANES: f64 = 3.0;
    let is_better_in_lanes = match algorithm {
        Algorithm::CoordinateDescent => true,
        Algorithm::FiniteNewton if !shape.dual.is_smooth => {
            work_of_descent(shape, thresholds) < GAIN_OF_LANES * work_of_newton(matrix, false)
        }
        _ => false,
    };
    let source = match matrix.table {
        _ if algorithm != Algorithm::Smo && !is_whole => Source::Weights,
        _ if is_whole => Source::WholeMatrix,
        Table::ClassBlocks => Source::ClassBlocks,
        _ if is_linear => Source::Weights,
        _ if reuses_rows && budget >= matrix.rows * size_of::<f32>() => Source::CachedRows,
        _ => Source::Computed,
    };
    Route {
        algorithm,
        source,
        precision: precision(shape, thresholds),
        reuses_rows,
        mirroring: mirroring(matrix.terms, thresholds),
        // Sharing a merged coefficient out again changes its last bits.
        merges_equal_rows: algorithm == Algorithm::Smo
            && matrix.rows >= thresholds.rows_to_merge
            && matrix.kind != KernelKind::Precomputed
            && !matrix.has_large_entries,
        sweeps: if shape.ranks > 1 { Sweeps::Replicated { copies: 1 } } else { sweeps(matrix, thresholds) },
        suits_lanes: is_better_in_lanes
            && shape.dual.variables == matrix.rows
            && shape.dual.starts_at_zero
            && !matrix.has_large_entries,
        free_for_regions: if shape.dual.has_two_groups { usize::MAX } else { thresholds.free_for_regions },
        // With a table, further steps cost far less than recomputing any gradient.
        target_in_f32: if is_whole || matrix.is_small_pair { 0.5 } else { 0.85 },
    }
}

fn algorithm(shape: &Shape, wishes: Wishes) -> Algorithm {
    let Shape { matrix, dual, ranks } = shape;
    let thresholds = wishes.thresholds;
    if matrix.kind != KernelKind::Linear || wishes.needs_smo {
        return Algorithm::Smo;
    }
    let is_tall = dual.is_bounded && is_tall(matrix.rows.min(dual.variables), matrix.width, thresholds);
    if wishes.is_mapped && is_tall {
        return Algorithm::Newton;
    }
    if matrix.rows.min(dual.variables) < thresholds.variables_of_two_sets || !dual.has_one_sum {
        return Algorithm::Smo;
    }
    // Newton's exchanges do not grow with the rows. Copies of the weights need rows that are nearly at right angles.
    if *ranks > 1 {
        let suits_copies = matrix.is_sparse && matrix.has_common_columns;
        return if is_tall {
            Algorithm::Newton
        } else if suits_copies {
            Algorithm::CoordinateDescent
        } else {
            Algorithm::Smo
        };
    }
    if !matrix.is_sparse && !dual.is_smooth && dual.variables < thresholds.dense_variables_for_sweeps {
        return Algorithm::Smo;
    }
    if dual.is_bounded && work_of_newton(matrix, dual.is_smooth) < work_of_descent(shape, thresholds) {
        Algorithm::FiniteNewton
    } else {
        Algorithm::CoordinateDescent
    }
}

/// Under a hinge the sweeps grow with the stiffness, and a regression's leave more variables free to pull on each other.
fn work_of_descent(Shape { matrix, dual, .. }: &Shape, thresholds: &Thresholds) -> f64 {
    /// The hinge of a classifier that takes as many sweeps as a squared loss.
    const USUAL_STIFFNESS: f64 = 16.0;
    /// Beyond this many times that, SMO takes over from the sweeps.
    const MOST: f64 = 16.0;
    const REGRESSION_PER_CLASSIFIER: f64 = 3.0;
    let of_task = if dual.variables > matrix.rows { REGRESSION_PER_CLASSIFIER } else { 1.0 };
    let of_loss = if dual.is_smooth { 1.0 } else { (of_task * (dual.stiffness / USUAL_STIFFNESS).sqrt()).min(MOST) };
    thresholds.sweeps_to_descend * of_loss * matrix.entries as f64
}

/// Summing and factorising its Hessians. Under a hinge most rows enter and leave again, and there are many more steps.
fn work_of_newton(matrix: &MatrixShape, is_smooth: bool) -> f64 {
    /// The steps' visits to one row, whatever its length.
    const WORK_PER_ROW: f64 = 1300.0;
    let to_sum = (matrix.entries as f64).powi(2) / matrix.rows as f64 / 2.0;
    let to_factorise = (matrix.width as f64).powi(3);
    if is_smooth {
        return to_sum + to_factorise;
    }
    // A sample of dense rows serves as well as all.
    let sums = if matrix.is_sparse { 2.0 } else { 1.0 };
    sums * to_sum + 2.0 * to_factorise + WORK_PER_ROW * matrix.rows as f64
}

fn sweeps(matrix: &MatrixShape, thresholds: &Thresholds) -> Sweeps {
    /// Each further copy costs steps: four take a seventh more than one does, and eight twice as many.
    const MOST_COPIES: usize = 4;
    let copies = matrix.entries / matrix.width.max(1).saturating_mul(thresholds.entries_per_weight_for_a_copy);
    match copies.min(MOST_COPIES) {
        _ if !thresholds.repays_sharing_a_sweep(matrix.entries) => Sweeps::Single,
        _ if !matrix.is_sparse => Sweeps::Screened,
        0 => Sweeps::Single,
        copies => Sweeps::Replicated { copies: copies.max(2) & !1 },
    }
}

fn is_tall(rows: usize, features: usize, thresholds: &Thresholds) -> bool {
    rows >= thresholds.rows_per_feature_for_newton.saturating_mul(features)
}

/// The errors of `f32` make flat directions slightly curved, by what one variable feels in crossing its whole range.
fn precision(shape: &Shape, thresholds: &Thresholds) -> Precision {
    /// Gradients and shifts whose squares and products stay far inside the range of `f32`.
    const MODERATE_GRADIENTS: std::ops::Range<f64> = 1e-9..1e9;
    const LARGEST_SHIFT: f64 = 1e12;

    let Shape { matrix, dual, .. } = shape;
    let Some(error) = matrix.error_in_f32 else { return Precision::Double };
    let costs_nothing = matrix.kind == KernelKind::Linear && 2.0 * matrix.terms as f64 <= thresholds.terms_to_store;
    let repays = !costs_nothing || dual.variables > thresholds.variables_to_repay_f32;
    let is_in_range = MODERATE_GRADIENTS.contains(&dual.gradient_size) && dual.largest_shift < LARGEST_SHIFT;
    let reach = error * dual.range;
    let is_useful = reach < thresholds.useful_reach * dual.gradient_size;
    if repays && is_in_range && is_useful { Precision::Single { reach } } else { Precision::Double }
}

fn mirroring(terms: usize, thresholds: &Thresholds) -> Mirroring {
    match terms as f64 {
        terms if terms >= thresholds.terms_to_mirror_in_row => Mirroring::Rows,
        terms if terms >= thresholds.terms_to_mirror_in_block => Mirroring::WorkingSets,
        _ => Mirroring::Nothing,
    }
}

/// Whether to compute all of a matrix at once. Half of it in `f64` takes as long as all of it in `f32`, and then serves
/// every pass and every pair.
///
/// It is then smaller than a working set's block, for which a fit always has room, so no budget rules it out.
pub fn takes_whole_matrix(matrix: &MatrixShape, thresholds: &Thresholds) -> bool {
    /// What is left for the rows that would not have been read, and is saved by not packing any.
    const NEARLY_ALL: f64 = 0.85;
    matches!(matrix.kind, KernelKind::Linear | KernelKind::OfProduct)
        && !matrix.is_sparse
        && !matrix.is_small_pair
        && matrix.width as f64 >= thresholds.terms_to_finish_alone
        && thresholds.share_read(matrix.rows) >= NEARLY_ALL
}

/// The rows of the largest pair of classes that gets its values from the classes' blocks; 0 if none does.
///
/// The blocks cost a quarter of a pair's matrix: a class's own block is the same in each of its pairs, and one cross
/// block mirrors the other.
pub fn class_blocks(matrix: &MatrixShape, thresholds: &Thresholds) -> usize {
    if matrix.table != Table::None || matrix.error_in_f32.is_none() || !thresholds.is_worth_storing(matrix.terms) {
        return 0;
    }
    /// The share of their values that pairs compute if they [share their rows](shares_class_rows) instead.
    const LEFT_BY_SHARING: f64 = 0.7;
    let share_computed = if shares_class_rows(matrix, thresholds) { LEFT_BY_SHARING } else { 1.0 };
    // Where `share_read` falls to the share that is paid.
    let largest_at = |terms_to_copy: f64| {
        let share_paid = (0.25 + terms_to_copy / (matrix.terms as f64 + thresholds.terms_to_finish)) / share_computed;
        (thresholds.rows_of_first_sets / (share_paid - thresholds.share_of_later_rows).max(f64::MIN_POSITIVE)) as usize
    };
    let in_cache = largest_at(thresholds.terms_to_copy_in_cache).min(thresholds.rows_of_table_in_cache);
    let largest = in_cache.max(largest_at(thresholds.terms_to_copy));
    // A larger linear problem needs no kernel values.
    let most =
        if matrix.kind == KernelKind::Linear { thresholds.variables_of_two_sets.saturating_sub(1) } else { usize::MAX };
    largest.min(most)
}

/// Whether the pairs that are too large for [`class_blocks`] keep each row's values within its own class for each other.
pub fn shares_class_rows(matrix: &MatrixShape, thresholds: &Thresholds) -> bool {
    matrix.table == Table::None
        && matrix.kind != KernelKind::Linear
        && matrix.error_in_f32.is_some()
        && matrix.terms as f64 >= thresholds.terms_to_share_a_row
}

/// Whether to compute a map's features as they are needed, and solve by Newton's method, rather than store them.
pub fn streams_map(rows: usize, classes: usize, rank: usize, thresholds: &Thresholds) -> bool {
    // A fit of many classes is a fit of each pair.
    is_tall(2 * rows / classes.max(2), rank, thresholds) || rows * rank > thresholds.most_features_to_store
}

/// Whether ranks train whole pairs of classes, each on a copy of all the `entries`, rather than share every solve.
pub fn deals_out_pairs(pairs: usize, entries: usize, ranks: usize, thresholds: &Thresholds) -> bool {
    pairs >= thresholds.pairs_per_rank * ranks && entries <= thresholds.most_entries_to_copy
}
