//! Products of matrices.

use faer::{MatMut, MatRef};
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};

use super::matrices::{as_faer, contiguous, view_mut, zeros};
use crate::data::{Row, dot};
use crate::error::Result;
use crate::runtime::{Context, add_up};

/// The largest product that `gemm` is given, which takes it some 30 ms.
const TILE_ROWS: usize = 256;
const TILE_COLUMNS: usize = 512;
const TILE_DEPTH: usize = 4096;
/// A product that is thinner than this costs little more than reading its factors, and is always finished.
const THIN: usize = 32;
/// With so few columns on the right, plain loops over the rows on the left are faster than `gemm`.
const FEW_COLUMNS: usize = 4;
/// Each part of a sum over rows holds a result of its own.
const MOST_PARTS: usize = 16;

/// The entries of a product that are wanted. Some others may be computed too.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    All,
    LowerTriangle,
}

/// `out += factor a b` on this thread. `out` must be in row-major order.
pub fn add_product(mut out: ArrayViewMut2<f64>, factor: f64, a: ArrayView2<f64>, b: ArrayView2<f64>) {
    let (rows, columns) = out.dim();
    let a = contiguous(a);
    let b = contiguous(b);
    let out = MatMut::from_row_major_slice_mut(out.as_slice_mut().expect("`out` is row-major"), rows, columns);
    add_tile(out, factor, as_faer(&a), as_faer(&b));
}

fn add_tile(out: MatMut<f64>, factor: f64, a: MatRef<f64>, b: MatRef<f64>) {
    assert!(out.shape() == (a.nrows(), b.ncols()) && a.ncols() == b.nrows(), "the factors do not fit the product");
    #[rustfmt::skip]
    // SAFETY: each view vouches for its pointer and strides, their shapes agree, and `out` is borrowed alone.
    unsafe {
        gemm::gemm(
            out.nrows(), out.ncols(), a.ncols(),
            out.as_ptr_mut(), out.col_stride(), out.row_stride(), true,
            a.as_ptr(), a.col_stride(), a.row_stride(),
            b.as_ptr(), b.col_stride(), b.row_stride(),
            1.0, factor,
            false, false, false, gemm::Parallelism::None,
        );
    };
}

/// `out += factor a b`, a tile at a time.
pub(super) fn add_tiles(
    mut out: MatMut<f64>,
    factor: f64,
    [a, b]: [MatRef<f64>; 2],
    wanted: Wanted,
    context: &Context,
) -> Result<()> {
    let (rows, columns) = out.shape();
    let mut tiles = Vec::new();
    for first_row in (0..rows).step_by(TILE_ROWS) {
        let height = TILE_ROWS.min(rows - first_row);
        let mut strip;
        (strip, out) = out.split_at_row_mut(height);
        let end = if wanted == Wanted::All { columns } else { columns.min(first_row + height) };
        for first_column in (0..end).step_by(TILE_COLUMNS) {
            let width = TILE_COLUMNS.min(end - first_column);
            let tile;
            (tile, strip) = strip.split_at_col_mut(width);
            tiles.push((tile, a.subrows(first_row, height), b.subcols(first_column, width)));
        }
    }
    let depth = a.ncols();
    let work = (rows * columns).saturating_mul(depth) / 4;
    let work_at_stake = if rows.min(columns).min(depth) < THIN { 0 } else { work };
    context.try_for_each(tiles, work, |(mut tile, a, b)| {
        for first in (0..depth).step_by(TILE_DEPTH) {
            context.check_during(work_at_stake)?;
            let count = TILE_DEPTH.min(depth - first);
            add_tile(tile.as_mut(), factor, a.subcols(first, count), b.subrows(first, count));
        }
        Ok(())
    })
}

/// `out += a b`, which skips the zeros if `b` is upper triangular. `out` must be in row-major order.
pub fn add_triangular_product(
    mut out: ArrayViewMut2<f64>,
    a: ArrayView2<f64>,
    b: ArrayView2<f64>,
    context: &Context,
) -> Result<()> {
    const STRIP: usize = 192;
    let (rows, columns) = out.dim();
    let is_zero = |row: usize| b.slice(s![row, ..row.min(columns)]).iter().all(|&entry| entry == 0.0);
    let is_triangular = rows >= THIN && (0..b.nrows()).rev().all(is_zero);
    let mut out = MatMut::from_row_major_slice_mut(out.as_slice_mut().expect("`out` is row-major"), rows, columns);
    let (a, b) = (contiguous(a), contiguous(b));
    let (a, b) = (as_faer(&a), as_faer(&b));
    if !is_triangular {
        return add_tiles(out, 1.0, [a, b], Wanted::All, context);
    }
    (0..columns).step_by(STRIP).try_for_each(|first| {
        let end = columns.min(first + STRIP);
        let depth = end.min(b.nrows());
        let factors = [a.get(.., ..depth), b.get(..depth, first..end)];
        add_tiles(out.as_mut().get_mut(.., first..end), 1.0, factors, Wanted::All, context)
    })
}

/// `a b`.
pub fn product(a: ArrayView2<f64>, b: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
    let Some(entries) = a.as_slice().filter(|_| is_thin(a, b)) else { return multiplied(a, b, Wanted::All, context) };
    let columns: Vec<Vec<f64>> = b.columns().into_iter().map(|column| column.to_vec()).collect();
    let mut out = zeros(a.nrows(), b.ncols(), "a matrix product")?;
    let results = out.as_slice_mut().expect("a new matrix is row-major").chunks_mut(TILE_ROWS * b.ncols());
    context.for_each(entries.chunks(TILE_ROWS * a.ncols()).zip(results), a.len() / 2, |(entries, results)| {
        for (row, results) in entries.chunks_exact(a.ncols()).zip(results.chunks_exact_mut(b.ncols())) {
            results.iter_mut().zip(&columns).for_each(|(result, column)| *result = dot(row, column));
        }
    });
    Ok(out)
}

/// Whether `a`'s rows are long, and `b`'s columns few.
fn is_thin(a: ArrayView2<f64>, b: ArrayView2<f64>) -> bool {
    a.ncols() >= THIN && (1..=FEW_COLUMNS).contains(&b.ncols())
}

fn multiplied(a: ArrayView2<f64>, b: ArrayView2<f64>, wanted: Wanted, context: &Context) -> Result<Array2<f64>> {
    let mut out = zeros(a.nrows(), b.ncols(), "a matrix product")?;
    add_tiles(view_mut(&mut out), 1.0, [as_faer(&contiguous(a)), as_faer(&contiguous(b))], wanted, context)?;
    Ok(out)
}

/// `a' b` for tall matrices.
pub fn transposed_product(a: ArrayView2<f64>, b: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
    let Some(entries) = a.as_slice().filter(|_| is_thin(a, b)) else {
        return sum_over_rows(a, b, Wanted::All, context);
    };
    let width = a.ncols();
    let partial = |part: usize| {
        let mut sums = vec![0.0; b.ncols() * width];
        for row in part * a.nrows() / MOST_PARTS..(part + 1) * a.nrows() / MOST_PARTS {
            for (sums, &factor) in sums.chunks_exact_mut(width).zip(b.row(row)) {
                Row::Dense(&entries[row * width..][..width]).add_to(sums, factor);
            }
        }
        sums
    };
    let sums = add_up(context.map(MOST_PARTS, a.len() / 2, partial));
    Ok(Array2::from_shape_fn((width, b.ncols()), |(row, column)| sums[column * width + row]))
}

/// `a' a`, in about half the time.
pub fn moments(a: ArrayView2<f64>, context: &Context) -> Result<Array2<f64>> {
    let mut sum = sum_over_rows(a, a, Wanted::LowerTriangle, context)?;
    for row in 1..sum.nrows() {
        let (mut above, below) = sum.view_mut().split_at(Axis(0), row);
        above.column_mut(row).assign(&below.slice(s![0, ..row]));
    }
    Ok(sum)
}

/// Adds `a' a` to the lower triangle of `sum`, and leaves the rest of it undefined.
pub fn add_moments(sum: &mut Array2<f64>, a: ArrayView2<f64>, context: &Context) -> Result<()> {
    let a = contiguous(a);
    add_tiles(view_mut(sum), 1.0, [as_faer(&a).transpose(), as_faer(&a)], Wanted::LowerTriangle, context)
}

/// A result of few tiles cannot occupy the threads, so the rows are cut into parts instead.
fn sum_over_rows(a: ArrayView2<f64>, b: ArrayView2<f64>, wanted: Wanted, context: &Context) -> Result<Array2<f64>> {
    let parts = (a.nrows() / (4 * a.ncols().max(b.ncols()).max(TILE_ROWS))).clamp(1, MOST_PARTS);
    if parts == 1 || a.ncols().min(b.ncols()) > TILE_COLUMNS {
        return multiplied(a.t(), b, wanted, context);
    }
    let partial = |part: usize| {
        let rows = s![part * a.nrows() / parts..(part + 1) * a.nrows() / parts, ..];
        multiplied(a.slice(rows).t(), b.slice(rows), wanted, context)
    };
    let sums = context.map(parts, a.len().saturating_mul(b.ncols()) / 4, partial);
    sums.into_iter().reduce(|total, sum| Ok(total? + sum?)).expect("there are several parts")
}
