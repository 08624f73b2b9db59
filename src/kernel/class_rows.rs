//! Kernel rows of a large pair of classes, whose part within a row's own class is the same in each of its pairs.
//!
//! A support vector of one pair is usually one of several, so that part is kept, and only the other is computed again.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::block::Lanes;
use super::gram::Gram;
use super::packing::Tile;
use crate::error::Result;
use crate::runtime::Context;
use crate::simd::{Aligned, Real};

/// The rows in one parallel task of putting the two parts together.
const ROWS_PER_TASK: usize = 16;
/// Rough processor cycles to move a value to its column.
const WORK_PER_VALUE: usize = 2;
/// Rows are computed whole, which repays only if this share of their columns is wanted.
const LEAST_SHARE_WANTED: f64 = 0.9;

/// What all the pairs of one class share.
pub struct ClassRows<T> {
    tiles: Vec<Tile<T>>,
    /// Each member's values with the whole class, once a pair has needed them.
    within: Vec<OnceLock<Aligned<T>>>,
    /// How many more of those may be kept.
    room: AtomicUsize,
}

impl<T: Real> ClassRows<T> {
    /// With room for a `share` of the values among the `members`.
    pub fn new(gram: &Gram, members: &[u32], share: f64, context: &Context) -> Result<Self> {
        Ok(Self {
            tiles: gram.pack(members, usize::MAX, context)?,
            within: members.iter().map(|_| OnceLock::new()).collect(),
            room: AtomicUsize::new((share * members.len() as f64) as usize),
        })
    }

    fn keep(&self, member: usize, values: Aligned<T>) {
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(1)).is_ok() {
            // Another pair may have been quicker, with the same values.
            _ = self.within[member].set(values);
        }
    }
}

pub struct PairRows<T> {
    classes: [Arc<ClassRows<T>>; 2],
    /// Each class's members, as rows of the pair.
    rows: [Vec<u32>; 2],
    /// Each row's position, with the first class's rows before the second's.
    positions: Vec<u32>,
}

/// A kernel row that is to be filled.
struct Wanted<'a, T> {
    row: u32,
    /// Its place in its class.
    member: usize,
    /// Its values within its class, unless those are kept.
    fresh: Option<Aligned<T>>,
    out: &'a mut [T],
}

impl<T: Real> PairRows<T> {
    pub fn new(classes: [Arc<ClassRows<T>>; 2], positions: Vec<u32>) -> Self {
        let first_size = classes[0].within.len();
        let (first, second) =
            (0..positions.len() as u32).partition(|&row| (positions[row as usize] as usize) < first_size);
        Self { classes, rows: [first, second], positions }
    }

    /// Whether [`Self::fill`] can serve so many of the pair's columns, and gains by it.
    pub fn serves(&self, columns: usize) -> bool {
        self.rows.iter().all(|rows| rows.len() <= columns)
            && columns as f64 >= LEAST_SHARE_WANTED * self.positions.len() as f64
    }

    /// As [`Gram::fill_lanes`], for the pair's own `gram`.
    pub fn fill(
        &self,
        gram: &Gram,
        columns: &[u32],
        support: &[u32],
        out: Vec<&mut [T]>,
        may_abandon: bool,
        context: &Context,
    ) -> Result<()> {
        let first_size = self.rows[0].len();
        let mut by_class = [Vec::new(), Vec::new()];
        for (&row, out) in support.iter().zip(out) {
            let position = self.positions[row as usize] as usize;
            let class = usize::from(position >= first_size);
            let member = position - class * first_size;
            let is_kept = self.classes[class].within[member].get().is_some();
            let fresh = if is_kept { None } else { Some(Aligned::zeroed(self.rows[class].len())?) };
            by_class[class].push(Wanted { row, member, fresh, out });
        }
        let positions = Vec::from_iter(columns.iter().map(|&row| self.positions[row as usize]));
        let against = |class: usize, (rows, out): (Vec<u32>, Vec<&mut [T]>)| match rows.is_empty() {
            true => Ok(()),
            false => gram.fill_lanes(self.lanes(class), &rows, out, may_abandon, context),
        };
        for (class, mut wanted) in by_class.into_iter().enumerate() {
            let other = 1 - class;
            against(class, wanted.iter_mut().filter_map(|one| Some((one.row, &mut **one.fresh.as_mut()?))).unzip())?;
            against(other, wanted.iter_mut().map(|one| (one.row, &mut one.out[..self.rows[other].len()])).unzip())?;
            let work = WORK_PER_VALUE * wanted.len() * columns.len();
            context.for_each(wanted.chunks_mut(ROWS_PER_TASK), work, |task| self.join(class, task, &positions));
        }
        Ok(())
    }

    fn lanes(&self, class: usize) -> Lanes<'_, T> {
        Lanes { rows: &self.rows[class], tiles: &self.classes[class].tiles }
    }

    /// Finishes rows of a `class`, each of which begins with its values for the other one.
    fn join(&self, class: usize, wanted: &mut [Wanted<T>], positions: &[u32]) {
        let own = &self.classes[class];
        let mut whole = Vec::with_capacity(self.positions.len());
        for Wanted { member, fresh, out, .. } in wanted {
            let within = fresh.as_ref().or(own.within[*member].get()).expect("it was kept or has been computed");
            let across = &out[..self.rows[1 - class].len()];
            let parts: [&[T]; 2] = if class == 0 { [within, across] } else { [across, within] };
            whole.clear();
            parts.into_iter().for_each(|part| whole.extend_from_slice(part));
            out.iter_mut().zip(positions).for_each(|(out, &position)| *out = whole[position as usize]);
            if let Some(values) = fresh.take() {
                own.keep(*member, values);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::data::Rows;
    use crate::kernel::Kernel;

    #[test]
    fn rows_have_the_bits_of_plain_ones_whether_or_not_their_own_part_was_kept() {
        let context = Context::new(1, None);
        let points = Array2::from_shape_fn((210, 9), |(row, column)| ((7 * row + column * column) as f64).sin());
        let gram = Gram::new(Kernel::Rbf { gamma: 0.3 }, &Rows::from_array(points).unwrap(), &context).unwrap();
        let (first, second): (Vec<u32>, Vec<u32>) = (0..210).partition(|row| row % 3 == 0);
        let position = |row: u32| if row.is_multiple_of(3) { row / 3 } else { 70 + row - row / 3 - 1 };
        let classes = [first, second].map(|rows| Arc::new(ClassRows::new(&gram, &rows, 0.1, &context).unwrap()));
        let pair = PairRows::<f32>::new(classes.clone(), (0..210).map(position).collect());
        let columns = Vec::from_iter((0..210).filter(|&row| row != 100));
        for support in [Vec::from_iter(0..15), Vec::from_iter(5..80)] {
            let [mut joined, mut plain] = [(); 2].map(|()| vec![0.0; support.len() * columns.len()]);
            pair.fill(&gram, &columns, &support, joined.chunks_mut(209).collect(), false, &context).unwrap();
            gram.fill(&columns, &support, plain.chunks_mut(209).collect(), &context).unwrap();
            assert_eq!(joined, plain);
        }
        assert_eq!(classes.map(|class| class.within.iter().filter_map(OnceLock::get).count()), [7, 14]);
    }
}
