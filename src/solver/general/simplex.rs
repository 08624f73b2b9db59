//! Projection onto the simplex.

/// The threshold `t` at which the sum of `max(0, value - t)` is `total`, for `total > 0`.
///
/// Dropping the values at or below the present estimate only raises it, so it settles within `values.len()` passes,
/// and in practice within a few (Michelot's method). Nothing is allocated.
pub fn threshold(values: &[f64], total: f64) -> f64 {
    let mut threshold = f64::NEG_INFINITY;
    let mut active = usize::MAX;
    loop {
        let above = values.iter().filter(|&&value| value > threshold);
        let (sum, count) = above.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
        if count >= active || count == 0 {
            return threshold;
        }
        threshold = (sum - total) / count as f64;
        active = count;
    }
}

/// Replaces `values` by the nearest point whose entries are not negative and sum to `total`.
pub fn project(values: &mut [f64], total: f64) {
    let threshold = threshold(values, total);
    values.iter_mut().for_each(|value| *value = (*value - threshold).max(0.0));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn no_vertex_is_a_direction_of_descent_from_the_projection(point in prop::collection::vec(-3.0..3.0, 1..40)) {
            let mut nearest = point.clone();
            super::project(&mut nearest, 2.0);
            assert!((nearest.iter().sum::<f64>() - 2.0).abs() < 1e-12);
            let residual: Vec<f64> = point.iter().zip(&nearest).map(|(point, nearest)| point - nearest).collect();
            let along = crate::data::dot(&residual, &nearest);
            assert!(residual.iter().all(|towards_vertex| 2.0 * towards_vertex <= along + 1e-12));
        }
    }
}
