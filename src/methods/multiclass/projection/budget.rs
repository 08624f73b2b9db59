//! Splits each budget of dimensions among the code's columns, by dynamic programming.

/// The best split of every budget from 0 up.
pub struct Splits {
    /// The least total risk with each budget.
    pub risks: Vec<f64>,
    /// What a column takes of each budget that it shares with the columns before it.
    taken: Vec<Vec<usize>>,
}

impl Splits {
    /// `risks[column][d]` is a column's risk with `d` dimensions. It need not be convex, so greed would not do.
    pub fn new(risks: &[&[f64]], most: usize) -> Self {
        let mut splits = Self { risks: vec![0.0], taken: Vec::new() };
        for own in risks {
            let before = &splits.risks;
            let best = |budget: usize| {
                let shares = (budget + 1).saturating_sub(before.len())..=budget.min(own.len() - 1);
                let totals = shares.map(|share| (before[budget - share] + own[share], share));
                totals.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the columns can take this budget")
            };
            let (risks, taken) = (0..=most.min(before.len() + own.len() - 2)).map(best).unzip();
            splits.risks = risks;
            splits.taken.push(taken);
        }
        splits
    }

    /// Each column's dimensions.
    pub fn of(&self, mut budget: usize) -> Vec<usize> {
        let mut shares = vec![0; self.taken.len()];
        for (share, taken) in shares.iter_mut().zip(&self.taken).rev() {
            *share = taken[budget];
            budget -= *share;
        }
        shares
    }
}
