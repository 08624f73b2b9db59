//! Groups of features, and groups of nodes.

use crate::data::ordinal;

/// The items that share a number, by ascending number.
pub fn grouped<T: Copy>(mut items: Vec<T>, number: impl Fn(T) -> f64) -> Vec<Vec<T>> {
    items.sort_by_cached_key(|&index| ordinal(number(index)));
    items.chunk_by(|&a, &b| number(a) == number(b)).map(Vec::from).collect()
}
