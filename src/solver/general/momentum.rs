//! How far to push on after a sweep of coordinate descent, in the direction that the last two have taken.
//!
//! It is Nesterov's sequence, begun again whenever a sweep turns against the push (O'Donoghue and Candès, "Adaptive Restart
//! for Accelerated Gradient Schemes"). Sweeps that crawl then need about the root of their number. Their order must be
//! random: in a fixed order the pushes set up swings.

/// The random order is a noise that a greater share would build up.
const GREATEST_SHARE: f64 = 0.97;

pub struct Momentum(f64);

impl Default for Momentum {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Momentum {
    /// The share of the way since the last sweep's end. `alignment` is that way's product with this sweep's own steps.
    pub fn next_share(&mut self, alignment: f64) -> f64 {
        let before = if alignment < 0.0 { 1.0 } else { self.0 };
        self.0 = 0.5 + (0.25 + before * before).sqrt();
        ((before - 1.0) / self.0).min(GREATEST_SHARE)
    }
}
