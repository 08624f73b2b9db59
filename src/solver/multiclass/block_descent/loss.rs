//! The multiclass losses, each with its dual and the exact update of one block.

use ndarray::Array2;

use crate::data::dot;
use crate::solver::general::simplex;

/// The margin by which the true class (row) should beat each other class (column). The diagonal is zero.
#[derive(Debug, Clone)]
pub struct CostMatrix(pub Array2<f64>);

impl CostMatrix {
    pub fn of(&self, class: usize) -> &[f64] {
        self.0.row(class).to_slice().expect("the matrix is row-major")
    }
}

#[derive(Debug, Clone)]
pub enum Loss {
    /// The largest shortfall of a margin. A block is `e_y - q`, with `q` in the simplex.
    CrammerSinger(CostMatrix),
    /// The sum of the shortfalls. A block's entries for the other classes lie in [-1, 0].
    WestonWatkins(CostMatrix),
    /// The value of a game of zero-one loss against an adversary's labels `q`. A block is `e_y - q`.
    Adversarial,
}

// The loops over classes keep four partial results and have no branches, so that they compile to vector code.

fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn positive(value: f64) -> f64 {
    larger(value, 0.0)
}

/// The greatest score plus margin.
fn greatest(scores: &[f64], margins: &[f64]) -> f64 {
    let (scores, last_scores) = scores.as_chunks::<4>();
    let (margins, last_margins) = margins.as_chunks::<4>();
    let mut best = [f64::NEG_INFINITY; 4];
    for (scores, margins) in scores.iter().zip(margins) {
        best = std::array::from_fn(|lane| larger(best[lane], scores[lane] + margins[lane]));
    }
    raised(last_scores, last_margins).fold(larger(larger(best[0], best[1]), larger(best[2], best[3])), larger)
}

/// The sum and the count of the values above `threshold`.
fn above(values: &[f64], threshold: f64) -> (f64, f64) {
    let (chunks, rest) = values.as_chunks::<4>();
    let kept = |value: f64, term: f64| if value > threshold { term } else { 0.0 };
    let mut sums = [0.0; 4];
    let mut counts = [0.0; 4];
    for chunk in chunks {
        sums = std::array::from_fn(|lane| sums[lane] + kept(chunk[lane], chunk[lane]));
        counts = std::array::from_fn(|lane| counts[lane] + kept(chunk[lane], 1.0));
    }
    let totals = (sums.iter().sum(), counts.iter().sum());
    rest.iter().fold(totals, |(sum, count), &value| (sum + kept(value, value), count + kept(value, 1.0)))
}

/// [`simplex::threshold`], from a `threshold` that some value exceeds and that is no higher than the answer.
fn threshold_from(values: &[f64], total: f64, mut threshold: f64) -> f64 {
    let mut active = f64::INFINITY;
    loop {
        let (sum, count) = above(values, threshold);
        if count >= active || count == 0.0 {
            return threshold;
        }
        threshold = (sum - total) / count;
        active = count;
    }
}

fn raised<'a>(scores: &'a [f64], margins: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    scores.iter().zip(margins).map(|(score, margin)| score + margin)
}

impl Loss {
    pub fn value(&self, scores: &[f64], class: usize) -> f64 {
        let own = scores[class];
        match self {
            Self::CrammerSinger(costs) => greatest(scores, costs.of(class)) - own,
            Self::WestonWatkins(costs) => raised(scores, costs.of(class)).map(|rival| (rival - own).max(0.0)).sum(),
            Self::Adversarial => simplex::threshold(scores, 1.0) + 1.0 - own,
        }
    }

    /// The block's term in the dual objective.
    pub(super) fn reward(&self, block: &[f64], class: usize) -> f64 {
        match self {
            Self::CrammerSinger(costs) | Self::WestonWatkins(costs) => -dot(block, costs.of(class)),
            // 1 - max q.
            Self::Adversarial => block.iter().fold(block[class], |least, entry| least.min(1.0 + entry)),
        }
    }

    /// Writes the feasible `new` that maximises `reward(new) - scores.new - |new - old|^2 / (2 step)`.
    pub(super) fn best_block(&self, old: &[f64], scores: &[f64], class: usize, step: f64, new: &mut [f64]) {
        // Only differences of scores count, and a long step would magnify the rounding of anything common to them.
        match self {
            Self::CrammerSinger(costs) => {
                let top = greatest(scores, costs.of(class));
                shift(old, raised(scores, costs.of(class)).map(|score| step * (score - top)), new);
                new[class] += 1.0;
                // The best class's entry is at least 0, so the threshold is at least -1.
                let threshold = threshold_from(new, 1.0, -1.0);
                new.iter_mut().for_each(|entry| *entry = positive(*entry - threshold));
            }
            Self::WestonWatkins(costs) => {
                let wish = |score: f64| step * (score - scores[class]) + old[class];
                shift(old, raised(scores, costs.of(class)).map(wish), new);
                new[class] = f64::NEG_INFINITY;
                let total = balanced_total(new, old[class]);
                new.iter_mut().for_each(|wish| *wish = (*wish - total).clamp(0.0, 1.0));
            }
            Self::Adversarial => {
                let top = scores.iter().copied().fold(f64::MIN, f64::max);
                shift(old, scores.iter().map(|score| step * (score - top)), new);
                new[class] += 1.0;
                let ceiling = simplex::threshold(new, step);
                new.iter_mut().for_each(|entry| *entry = (*entry - ceiling).min(0.0));
                simplex::project(new, 1.0);
            }
        }
        new[class] = 0.0;
        let total = above(new, 0.0).0;
        new.iter_mut().for_each(|mass| *mass = -*mass);
        new[class] = total;
    }
}

/// The masses on the other classes, which are `-old`, after the `moves`.
fn shift(old: &[f64], moves: impl Iterator<Item = f64>, masses: &mut [f64]) {
    masses.iter_mut().zip(old).zip(moves).for_each(|((mass, old), change)| *mass = change - old);
}

/// The `s` that equals the sum of `clamp(wish - s, 0, 1)`: Newton's method from `total`, within a shrinking bracket.
fn balanced_total(wishes: &[f64], mut total: f64) -> f64 {
    /// Enough for bisection alone to use up the digits.
    const MOST_STEPS: usize = 100;
    /// An excess of this share of its terms is their rounding.
    const ROUNDING: f64 = 1e-15;
    let mut low = -1.0;
    let mut high = wishes.len() as f64;
    for _ in 0..MOST_STEPS {
        let mut excess = -total;
        let mut slope = 1.0;
        for mass in wishes.iter().map(|wish| wish - total) {
            excess += mass.clamp(0.0, 1.0);
            slope += f64::from(mass > 0.0 && mass < 1.0);
        }
        if excess.abs() <= ROUNDING * slope * total.abs() {
            break;
        }
        if excess > 0.0 {
            low = total;
        } else {
            high = total;
        }
        let next = total + excess / slope;
        total = if low < next && next < high { next } else { low.midpoint(high) };
    }
    total
}
