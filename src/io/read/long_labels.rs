//! Labels that are whole numbers too long for an `f64`. They are kept as text, so that no two become one.

/// An `f64` holds, and prints in full, any whole number of this many digits.
const MOST_EXACT_DIGITS: usize = 15;

pub fn is_long(label: &str) -> bool {
    let digits = label.strip_prefix(['-', '+']).unwrap_or(label);
    digits.len() > MOST_EXACT_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a label that has been read as a number may have been long.
pub fn may_be_long(label: f64) -> bool {
    label.abs() >= 10f64.powi(MOST_EXACT_DIGITS as i32)
}

/// The distinct labels, in the order of their values.
pub fn names<'a>(labels: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<&str> = labels.collect();
    let value = |name: &str| name.parse().unwrap_or(f64::INFINITY);
    // Those that round to one value have as many digits, so their text orders them.
    let by_text = |a: &str, b: &str| if a.starts_with('-') { b.cmp(a) } else { a.cmp(b) };
    names.sort_unstable_by(|a, b| f64::total_cmp(&value(a), &value(b)).then_with(|| by_text(a, b)));
    names.dedup();
    names.into_iter().map(String::from).collect()
}

/// Each label's position among the `names`, to which those that are new are added.
pub fn codes<'a>(labels: impl Iterator<Item = &'a str>, names: &mut Vec<String>) -> Vec<f64> {
    let mut codes: std::collections::HashMap<String, usize> = names.iter().cloned().zip(0..).collect();
    let code = |label: &str| {
        let code = codes.entry(label.into()).or_insert_with(|| {
            names.push(label.into());
            names.len() - 1
        });
        *code as f64
    };
    labels.map(code).collect()
}

/// The label of each row of LIBSVM text that has one.
pub fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines()
        .filter_map(|line| line.split('#').next()?.split_ascii_whitespace().next())
        .filter(|word| !word.contains(':'))
}
