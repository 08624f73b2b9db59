//! The central step.

use crate::solver::simplex;

/// The point of the simplex that minimises `losses . shares + evenness/2 |shares|^2`.
pub fn best(losses: &[f64], evenness: f64) -> Vec<f64> {
    let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
    // Whatever is 1 or more below the greatest gets no share, so the floor changes nothing, and allows evenness 0.
    let merit = |&loss: &f64| if loss == least { 0.0 } else { ((least - loss) / evenness).max(-1.0) };
    let mut shares: Vec<f64> = losses.iter().map(merit).collect();
    simplex::project(&mut shares, 1.0);
    shares
}

#[cfg(test)]
mod tests {
    #[test]
    fn shares_follow_the_losses() {
        assert_eq!(super::best(&[0.5, 0.25, 2.0], 0.5), [0.25, 0.75, 0.0]);
        assert_eq!(super::best(&[0.5, 0.25, 2.0], 0.0), [0.0, 1.0, 0.0]);
    }
}
