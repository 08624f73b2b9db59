//! Hints for names that were misspelt.

/// The least Jaro-Winkler similarity at which a name is more likely a slip than another word.
const CLOSE: f64 = 0.7;

/// "; did you mean 'x'?" if some candidate is close to `name`, else nothing.
pub fn nearest_name<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let name: String = name.chars().take(60).collect::<String>().to_lowercase();
    let closeness = |candidate| (strsim::jaro_winkler(&name, candidate), candidate);
    let best = candidates.map(closeness).reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|best| best.0 >= CLOSE).map_or_else(String::new, |best| format!("; did you mean '{}'?", best.1))
}
