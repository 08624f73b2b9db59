//! The metrics that rank rows, for any number of rows.

use std::io;

use svmo::internal::data::ordinal;
use svmo::internal::select::{Areas, Point};

use super::sorter::Sorter;

/// A point is one number, which sorts by curve and then by falling score. Below those come its weight, and a bit
/// that is set if it is positive.
#[derive(Default)]
pub struct Curves(Sorter);

/// A weight keeps its exponent and 29 bits of its fraction, which is eight digits.
const WEIGHT_BITS: u32 = 40;
const DROPPED_BITS: u32 = u64::BITS - 1 - WEIGHT_BITS;
const RANK_SHIFT: u32 = 1 + WEIGHT_BITS;
const CURVE_SHIFT: u32 = RANK_SHIFT + u64::BITS;

impl Curves {
    pub fn add(&mut self, point: Point) {
        // Subtracting from zero makes -0 and +0 a tie.
        let rank = ordinal(0.0 - point.score).abs_diff(i64::MIN);
        let weight = u128::from(point.weight.to_bits() >> DROPPED_BITS);
        if point.weight > 0.0 && weight > 0 {
            let place = (point.curve as u128) << CURVE_SHIFT | u128::from(rank) << RANK_SHIFT;
            self.0.push(place | weight << 1 | u128::from(point.is_positive));
        }
    }

    pub fn make_room(&mut self) -> io::Result<()> {
        self.0.make_room()
    }

    /// The mean ROC area of the first `pairs` curves, and the mean average precision of the rest.
    pub fn means(self, pairs: usize) -> io::Result<[Option<f64>; 2]> {
        let mut sums = [(0.0, 0.0); 2];
        let mut areas = Areas::default();
        let mut accepted = [0.0; 2];
        let mut points = self.0.into_sorted()?;
        let mut next = points.pop()?;
        while let Some(point) = next {
            next = points.pop()?;
            accepted[(point & 1) as usize] += f64::from_bits(((point % (1 << RANK_SHIFT)) as u64 >> 1) << DROPPED_BITS);
            if next.is_none_or(|next| next >> RANK_SHIFT != point >> RANK_SHIFT) {
                areas.lower_threshold(accepted);
            }
            let curve = point >> CURVE_SHIFT;
            if next.is_none_or(|next| next >> CURVE_SHIFT != curve) {
                if !accepted.contains(&0.0) {
                    let is_of_pair = curve < pairs as u128;
                    let (sum, count) = &mut sums[usize::from(!is_of_pair)];
                    *sum += if is_of_pair { areas.roc_area() } else { areas.average_precision() };
                    *count += 1.0;
                }
                areas = Areas::default();
                accepted = [0.0; 2];
            }
        }
        Ok(sums.map(|(sum, count)| (count > 0.0).then(|| sum / count)))
    }
}
