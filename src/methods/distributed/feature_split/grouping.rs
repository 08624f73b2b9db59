//! Groups of features, and groups of nodes.

/// The items that share a number, by ascending number.
pub fn grouped<T: Copy>(mut items: Vec<T>, number: impl Fn(T) -> f64) -> Vec<Vec<T>> {
    items.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
    items.chunk_by(|&a, &b| number(a) == number(b)).map(Vec::from).collect()
}
