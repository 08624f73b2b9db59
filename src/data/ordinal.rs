//! A key by which numbers sort.

/// An integer that orders as [`f64::total_cmp`] orders the value. That of `-value` sorts in descending order.
pub fn ordinal(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

#[cfg(test)]
mod tests {
    use super::ordinal;

    #[test]
    fn ordinals_order_as_their_values() {
        let values = [f64::NEG_INFINITY, -2.5, -1e-310, -0.0, 0.0, 1e-310, 1.0, f64::INFINITY, f64::NAN];
        assert!(values.map(ordinal).is_sorted_by(|a, b| a < b));
        assert!(values.map(|value| ordinal(-value)).is_sorted_by(|a, b| a > b));
    }
}
