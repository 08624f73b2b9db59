//! Sorting by a number.
//!
//! The standard library compiles a whole sort, of several KiB, for each place that gives it a comparison. These share one.
//! Collecting into a `BTreeMap` or `BTreeSet` compiles another such sort, which inserting or a hash table does not.

pub trait SortByNumber<T> {
    /// Sorts by ascending `key`, in the total order of `f64`. Items with equal keys keep their order.
    fn sort_by_number(&mut self, key: impl FnMut(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, mut key: impl FnMut(&T) -> f64) {
        for (one, other) in swaps(self.len(), &mut |index| key(&self[index])) {
            self.swap(one, other);
        }
    }
}

/// The distinct numbers, ascending.
pub fn distinct(numbers: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// Puts a sparse row's entries in the order of their columns.
pub fn sort_entries(entries: &mut [(usize, f64)]) {
    entries.sort_unstable_by_key(|entry| entry.0);
}

/// The swaps that put so many items in order.
fn swaps(count: usize, key: &mut dyn FnMut(usize) -> f64) -> Vec<(usize, usize)> {
    let mut keyed: Vec<(f64, usize)> = (0..count).map(|index| (key(index), index)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Each cycle of the permutation is followed once; a place that has its item points to itself.
    let mut swaps = Vec::new();
    for start in 0..count {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut keyed[place].1, place);
            if source == start {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_is_the_stable_sort(keys in prop::collection::vec(-5..5, 0..40)) {
            let mut expected: Vec<(usize, i32)> = keys.into_iter().enumerate().collect();
            let mut sorted = expected.clone();
            expected.sort_by_key(|item| item.1);
            sorted.sort_by_number(|item| item.1.into());
            prop_assert_eq!(sorted, expected);
        }
    }
}
