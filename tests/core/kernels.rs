//! Every way of computing kernel values, against the definition.

use ndarray::Array2;
use rand::Rng;
use svmo::testing::data::{Rows, RowsBuilder};
use svmo::testing::kernel::{Gram, Kernel, PackedSupport, RowCache, RowScratch, Support};
use svmo::testing::runtime::Context;

use crate::common::{assert_close, noise, random};

const KERNELS: [Kernel; 5] = [
    Kernel::Rbf { gamma: 0.07 },
    Kernel::Linear,
    Kernel::Polynomial { gamma: 0.05, coef0: -0.5, degree: 3 },
    Kernel::Sigmoid { gamma: 0.1, coef0: -0.3 },
    Kernel::Laplacian { gamma: 0.02 },
];

/// Rows with about 12 entries, a few frequent columns, and the rest spread over `width`.
fn sparse(count: usize, width: usize, binary: bool, seed: u64) -> Rows {
    let (mut random, mut builder) = (random(seed), RowsBuilder::growing());
    for _ in 0..count {
        let mut columns: Vec<usize> = (0..random.random_range(0..24)).map(|_| random.random_range(0..90)).collect();
        columns.iter_mut().step_by(2).for_each(|column| *column = random.random_range(0..300) * (width - 1) / 299);
        columns.sort_unstable();
        columns.dedup();
        let mut value = || if binary { 1.0 } else { random.random_range(-1.0..1.0) };
        builder.push_row(columns.into_iter().map(|column| (column, value()))).unwrap();
    }
    builder.finish().unwrap()
}

/// One table for each layout, at sizes that are not whole tiles or batches.
fn tables(count: usize, seed: u64) -> Vec<Rows> {
    let dense = |array: Array2<f64>| Rows::from_array(array).unwrap();
    vec![
        dense(noise(count, 1, seed)),
        dense(noise(count, 13, seed)),
        dense(noise(count, 300, seed) * 0.2),
        Rows::from_view(noise(count, 20, seed).mapv(|value| value as f32).view()).unwrap(),
        dense(noise(count, 3, seed) * 20.0),
        sparse(count, 100, false, seed),
        sparse(count, 100, true, seed),
        sparse(count, 5000, false, seed),
        sparse(count, 2_000_000_000, false, seed),
    ]
}

fn defined(kernel: Kernel, rows: &Rows, support_vectors: &Rows) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), support_vectors.len()), |(row, vector)| {
        kernel.value(rows.row(row), support_vectors.row(vector))
    })
}

#[test]
fn blocks_and_single_rows_match_the_definition_between_any_two_layouts() {
    let context = Context::new(2, None);
    for (support_vectors, kernel) in
        tables(53, 1).iter().flat_map(|support_vectors| KERNELS.map(|kernel| (support_vectors, kernel)))
    {
        let packed = PackedSupport::<f64>::new(kernel, support_vectors).unwrap();
        let mut scratch = RowScratch::default();
        for rows in tables(70, 2) {
            let expected = defined(kernel, &rows, support_vectors);
            let tolerance = 1e-13 * expected.fold(1.0, |largest, value| value.abs().max(largest));
            assert_close(&kernel.matrix(&rows, support_vectors, &context).unwrap(), &expected, tolerance);
            for (row, expected) in rows.iter().zip(expected.rows()) {
                let (values, _) = packed.values(row, &mut scratch).unwrap();
                assert_close(&values[..53], &expected.to_vec(), tolerance);
            }
        }
    }
}

#[test]
fn single_precision_stays_within_its_estimated_error() {
    let (context, all) = (Context::new(1, None), (0..150).collect::<Vec<u32>>());
    for (rows, kernel) in tables(150, 3).iter().flat_map(|rows| KERNELS.map(|kernel| (rows, kernel))) {
        let (gram, mut values) = (Gram::new(kernel, rows, &context).unwrap(), vec![0f32; 150 * 150]);
        gram.fill(&all, &all, values.chunks_mut(150).collect(), &context).unwrap();
        let values: Vec<f64> = values.into_iter().map(f64::from).collect();
        assert_close(&values, &defined(kernel, rows, rows), gram.rounding_error::<f32>());
    }
}

#[test]
fn a_large_offset_costs_rbf_no_accuracy() {
    let mut features = noise(60, 30, 4).mapv(|value| if value > 1.0 { value } else { 0.0 });
    features.column_mut(7).iter_mut().zip(noise(60, 1, 5)).for_each(|(feature, noise)| *feature = 1e9 + noise);
    for rows in [Rows::from_view(features.view()).unwrap(), Rows::from_array(features).unwrap()] {
        let values = KERNELS[0].matrix(&rows, &rows, &Context::new(1, None)).unwrap();
        assert_close(&values, &defined(KERNELS[0], &rows, &rows), 1e-13);
    }
}

#[test]
fn a_product_is_the_same_to_the_bit_whatever_the_cache_holds() {
    let (context, points) = (Context::new(2, None), (0..300).collect::<Vec<u32>>());
    let factors = noise(1, 130, 6).into_raw_vec_and_offset().0;
    for rows in tables(300, 7) {
        let gram = Gram::new(KERNELS[0], &rows, &context).unwrap();
        let product = |budget: usize| {
            let (mut cache, mut totals) = (RowCache::<f32>::new(points.clone(), budget), vec![0.0; 300]);
            for first in [0, 100, 40] {
                cache
                    .add_product(Support::own(&gram, &points[first..first + 130], &factors), &mut totals, &context)
                    .unwrap();
            }
            totals
        };
        let uncached = product(0);
        [100_000, 250_000, 10_000_000].into_iter().for_each(|budget| assert_eq!(product(budget), uncached));
    }
}

#[test]
fn the_kernels_of_counts_match_the_definition_between_any_two_layouts() {
    let context = Context::new(2, None);
    let positive = |rows: Rows| rows.mapped(rows.width(), |column, value| Some((column, value.abs()))).unwrap();
    for kernel in [Kernel::ChiSquared { gamma: 0.02 }, Kernel::Intersection] {
        for support_vectors in tables(53, 1).into_iter().map(positive) {
            let packed = PackedSupport::<f64>::new(kernel, &support_vectors).unwrap();
            for rows in tables(37, 2).into_iter().map(positive) {
                let expected = defined(kernel, &rows, &support_vectors);
                assert_close(&kernel.matrix(&rows, &support_vectors, &context).unwrap(), &expected, 1e-10);
                assert_close(
                    &packed.values(rows.row(5), &mut RowScratch::default()).unwrap().0[..53],
                    expected.row(5),
                    1e-10,
                );
            }
        }
    }
}
