//! Projection onto the simplex.

/// The level `t` at which the sum of `max(0, value - t)` is `total`, for `total > 0`.
///
/// Dropping the values at or below the present estimate only raises it, so it settles within `values.len()` passes,
/// and in practice within a few (Michelot's method). Nothing is allocated.
pub fn level(values: &[f64], total: f64) -> f64 {
    let (mut level, mut active) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let above = values.iter().filter(|&&value| value > level);
        let (sum, count) = above.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
        if count >= active || count == 0 {
            return level;
        }
        (level, active) = ((sum - total) / count as f64, count);
    }
}

/// Replaces `values` by the nearest point whose entries are not negative and sum to `total`.
pub fn project(values: &mut [f64], total: f64) {
    let level = level(values, total);
    values.iter_mut().for_each(|value| *value = (*value - level).max(0.0));
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    #[test]
    fn no_vertex_is_a_direction_of_descent_from_the_projection() {
        let mut random = crate::runtime::random(1, 0);
        for len in 1..40 {
            let point: Vec<f64> = (0..len).map(|_| random.random_range(-3.0..3.0)).collect();
            let mut nearest = point.clone();
            super::project(&mut nearest, 2.0);
            assert!((nearest.iter().sum::<f64>() - 2.0).abs() < 1e-12);
            let residual: Vec<f64> = point.iter().zip(&nearest).map(|(point, nearest)| point - nearest).collect();
            let along = crate::data::dot(&residual, &nearest);
            assert!(residual.iter().all(|towards_vertex| 2.0 * towards_vertex <= along + 1e-12));
        }
    }
}
