//! Smooth, convex, falling losses of a margin, and their soft maximum over the rival classes.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    /// `log(1 + exp(-margin))`
    Logistic,
    /// `max(0, 1 - margin)^2`
    SquaredHinge,
}

impl Loss {
    /// The loss and its slope.
    pub fn at(self, margin: f64) -> (f64, f64) {
        match self {
            Self::Logistic => {
                let small = (-margin.abs()).exp();
                let loss = (-margin).max(0.0) + small.ln_1p();
                let numerator = if margin > 0.0 { small } else { 1.0 };
                (loss, -numerator / (1.0 + small))
            }
            Self::SquaredHinge => {
                let shortfall = (1.0 - margin).max(0.0);
                (shortfall * shortfall, -2.0 * shortfall)
            }
        }
    }

    /// The sum of each class's loss against the rest. The scores are replaced by its gradient.
    pub fn against_rest(self, scores: &mut [f64], truth: usize) -> f64 {
        let term = |(class, score): (usize, &mut f64)| {
            let sign = if class == truth { 1.0 } else { -1.0 };
            let (loss, slope) = self.at(sign * *score);
            *score = sign * slope;
            loss
        };
        scores.iter_mut().enumerate().map(term).sum()
    }

    /// `log(1 + sum (exp(g t) - 1)) / g` over the rivals' losses `t`, where `g` is the sharpness; for `g = 0`, their sum.
    /// The scores are replaced by its gradient, and `losses` is room for as many numbers.
    pub fn soft_maximum(self, scores: &mut [f64], truth: usize, sharpness: f64, losses: &mut [f64]) -> f64 {
        /// Beyond this exponent the terms are shifted, against overflow; below it they are not, against cancellation.
        const LARGE: f64 = 30.0;
        let own = scores[truth];
        for (score, loss) in scores.iter_mut().zip(&mut *losses) {
            (*loss, *score) = self.at(own - *score);
        }
        losses[truth] = 0.0;
        scores[truth] = 0.0;
        let top = sharpness * losses.iter().copied().fold(0.0, f64::max);
        let logarithm = if top < LARGE {
            losses.iter().map(|loss| (sharpness * loss).exp_m1()).sum::<f64>().ln_1p()
        } else {
            let shifted: f64 = losses.iter().map(|loss| (sharpness * loss - top).exp()).sum();
            top + (shifted - (losses.len() - 1) as f64 * (-top).exp()).ln()
        };
        scores.iter_mut().zip(&*losses).for_each(|(slope, loss)| *slope *= -(sharpness * loss - logarithm).exp());
        scores[truth] = -scores.iter().sum::<f64>();
        if sharpness < f64::EPSILON { losses.iter().sum() } else { logarithm / sharpness }
    }
}
