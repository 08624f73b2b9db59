//! The values that `--grid NAME=VALUES` stands for.

use svmo::internal::Code;
use svmo::{Result, Value};

/// A longer range is taken for a slip.
const MOST_STEPS: f64 = 10_000.0;
/// Values are rounded to this many parts of a step, so that 0.1..0.3:0.1 ends with 0.3 exactly.
const PARTS_OF_A_STEP: f64 = 1e9;

/// Parses a list whose items are values, powers (`2^-3`), or ranges with an optional step (`1..5`, `2^-5..2^15:2`).
pub fn axis(text: &str) -> Result<(&str, Vec<Value>)> {
    let refuse = || {
        Code::BadValue.error(format!("--grid {text}: write as in cost=1,10,100 or degree=2..5 or cost=2^-5..2^15:2"))
    };
    let (name, items) = text.split_once('=').ok_or_else(refuse)?;
    let mut values = Vec::new();
    for item in items.split(',').map(str::trim) {
        if item.contains("..") || item.contains('^') {
            values.extend(range(item).ok_or_else(refuse)?.into_iter().map(Value::Number));
        } else {
            values.push(item.parse().map_or_else(|_| item.into(), Value::Number));
        }
    }
    Ok((name.trim(), values))
}

/// A range of powers steps through the exponent.
fn range(item: &str) -> Option<Vec<f64>> {
    let (ends, step) = item.split_once(':').unwrap_or((item, "1"));
    let (first, last) = ends.split_once("..").unwrap_or((ends, ends));
    let (base, first) = power(first)?;
    let (last_base, last) = power(last)?;
    let step = step.parse::<f64>().ok().filter(|step| step.is_normal())?.copysign(last - first);
    // The margin keeps the last value of a range such as 0.1..0.3:0.1.
    let steps = ((last - first) / step + 1.0 / PARTS_OF_A_STEP).floor();
    let value = |count: u32| {
        let in_steps = (first + f64::from(count) * step) / step.abs();
        let position = (in_steps * PARTS_OF_A_STEP).round() / (PARTS_OF_A_STEP / step.abs());
        base.map_or(position, |base| base.powf(position))
    };
    (base == last_base && steps <= MOST_STEPS).then(|| (0..=steps as u32).map(value).collect())
}

/// The base, if there is one, and the exponent or plain number.
fn power(text: &str) -> Option<(Option<f64>, f64)> {
    match text.split_once('^') {
        Some((base, exponent)) => Some((Some(base.parse().ok()?), exponent.parse().ok()?)),
        None => Some((None, text.parse().ok()?)),
    }
}
