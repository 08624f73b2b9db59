//! Groups of features, and groups of nodes.

use crate::order::SortByNumber;

/// The items that share a number, by ascending number.
pub fn grouped<T: Copy>(mut items: Vec<T>, number: impl Fn(T) -> f64) -> Vec<Vec<T>> {
    items.sort_by_number(|&item| number(item));
    items.chunk_by(|&a, &b| number(a) == number(b)).map(Vec::from).collect()
}
