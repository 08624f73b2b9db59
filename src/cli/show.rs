//! Numbers, labels, tables and results, as text and as JSON.

use serde_json::{Value as Json, json};
use svmo::{Kind, Metric, Model, Params, Report, Scores, Value};

/// To four significant digits, or to the unit.
pub fn number(value: f64) -> String {
    let rounded =
        if (1e3..1e9).contains(&value.abs()) { value.round() } else { format!("{value:.3e}").parse().unwrap_or(value) };
    Value::Number(rounded + 0.0).to_string()
}

pub fn value(value: &Value) -> String {
    match value {
        Value::Number(real) => number(*real),
        other => printable(&other.to_string()),
    }
}

/// Text from a user's file, on one line and without what would command a terminal or break XML.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A label as the training file had it: its `name`, or else its number in full.
pub fn label(label: f64, name: Option<&str>) -> String {
    name.map_or_else(|| Value::Number(label).to_string(), printable)
}

pub fn label_json(label: f64, name: Option<&str>) -> Json {
    name.map_or_else(|| number_json(label), Json::from)
}

/// Whole numbers have no fraction, so that scripts can index with them.
pub fn number_json(number: f64) -> Json {
    if number.fract() == 0.0 && number.abs() < 1e15 { json!(number as i64) } else { json!(number) }
}

pub fn class_labels(model: &Model) -> Vec<String> {
    model.classes().iter().map(|&class| label(class, model.class_name(class))).collect()
}

pub fn classes_json(model: &Model) -> Json {
    model.classes().iter().map(|&class| label_json(class, model.class_name(class))).collect()
}

/// A CSV cell that a spreadsheet will show as it is, and not run as a formula.
pub fn csv_cell(text: &str) -> String {
    spreadsheet_cell(text, &[',', ';', '"'])
}

/// As [`csv_cell`], where a comma needs no quotes.
pub fn tsv_cell(text: &str) -> String {
    spreadsheet_cell(text, &['"'])
}

fn spreadsheet_cell(text: &str, needing_quotes: &[char]) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    let text = if is_formula { format!("'{text}") } else { text.into() };
    let needs_quotes = text.contains(needing_quotes) || text.contains(['\n', '\r']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Aligned columns: the first to the left, and the others to the right if they hold `numbers`.
pub fn table(rows: &[Vec<String>], numbers: bool) -> String {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let pad = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column] - cell.chars().count());
        if numbers && column > 0 { padding + cell } else { cell.clone() + &padding }
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| format!("{}\n", line(row).trim_end())).collect()
}

pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

pub fn score(metric: Metric, score: f64) -> String {
    match metric {
        _ if score.is_nan() => "undefined".into(),
        Metric::Accuracy | Metric::BalancedAccuracy => format!("{:.2}%", 100.0 * score),
        Metric::Rmse | Metric::Mae | Metric::Pinball => number(score),
        _ => format!("{score:.4}"),
    }
}

pub fn scores(scores: &Scores) -> String {
    table(
        &scores.iter().map(|(metric, value)| vec![metric.name().into(), score(metric, value)]).collect::<Vec<_>>(),
        true,
    )
}

/// The line that names the positive class, if there is one.
pub fn positive(name: Option<String>) -> String {
    name.map(|name| format!("positive class: {name}\n")).unwrap_or_default()
}

/// Such as "churn from a probability of 0.2".
pub fn threshold(model: &Model) -> Option<String> {
    let (positive, threshold) = model.positive().zip(model.threshold())?;
    let kind = if model.has_probabilities() { "probability" } else { "decision value" };
    Some(format!("{} from a {kind} of {}", label(positive, model.class_name(positive)), number(threshold)))
}

/// Parameters as they would be typed, each after a space.
pub fn flags(params: &Params) -> String {
    params.iter().map(|(name, value)| format!(" --{name} {value}")).collect()
}

pub fn scores_json(scores: &Scores) -> Json {
    scores.iter().map(|(metric, score)| (metric.name(), score)).collect()
}

pub fn report_json(report: Report) -> Json {
    let Report { ending, gap, objective, iterations, .. } = report;
    json!({ "ending": ending, "gap": gap, "objective": objective, "iterations": iterations })
}

pub fn value_json(value: &Value) -> Json {
    match value {
        Value::Number(number) => number_json(*number),
        Value::Array(numbers) => json!(numbers),
        other => json!(other.to_string()),
    }
}

pub fn params_json(params: &Params) -> Json {
    params.iter().map(|(name, value)| (name, value_json(value))).collect()
}

/// A model's parameters, with flags as true or false.
pub fn model_params(model: &Model) -> impl Iterator<Item = (&str, Json)> {
    let declared = svmo::method(model.method()).map(|method| method.parameters()).unwrap_or_default();
    model.params().iter().filter(|&(name, _)| name != "method").map(move |(name, value)| {
        let is_flag = declared.iter().any(|parameter| parameter.name() == name && parameter.kind() == Kind::Flag);
        (name, if is_flag { json!(*value != Value::from(false)) } else { value_json(value) })
    })
}

/// LIBSVM's files do not say how a fit ended, which leaves an imported model's report blank.
pub fn recorded_report(model: &Model) -> Option<Report> {
    Some(model.report()).filter(|report| *report != Report::default() || model.params().get("seed").is_some())
}

pub fn support_vectors(model: &Model) -> Option<usize> {
    model.expansion().map(|expansion| expansion.support_vectors.len())
}

/// What every command that has a model tells a script.
pub fn model_json(model: &Model) -> Json {
    json!({
        "method": model.method(),
        "task": model.task().to_string(),
        "features": model.features(),
        "classes": classes_json(model),
        "positive": model.positive().map(|label| label_json(label, model.class_name(label))),
        "threshold": model.threshold(),
        "parameters": model_params(model).collect::<Json>(),
        "fit": recorded_report(model).map(report_json),
        "support-vectors": support_vectors(model),
        "warnings": model.warnings(),
        "warning-codes": model.warning_codes(),
    })
}
