//! What some methods find, in words: rules, and rows whose labels look wrong.

use std::collections::BTreeSet;

use svmo::Model;
use svmo::internal::model::{Depth, Region, Regions, class_pairs};

use crate::show;

// These keep a description to about a screen; `svmo inspect --array` gives any list in full.
const MOST_SUSPECTS: usize = 200;
const SUSPECTS_ON_A_LINE: usize = 15;
const MOST_TERMS: usize = 40;

pub fn suspects(model: &Model) -> String {
    let Ok(rows) = model.array("suspect-rows") else { return String::new() };
    let order = if model.classes().len() == 2 { ", the most doubtful first" } else { "" };
    let numbers: Vec<String> = rows.iter().take(MOST_SUSPECTS).map(|row| (row + 1.0).to_string()).collect();
    let lines: String = numbers.chunks(SUSPECTS_ON_A_LINE).map(|line| line.join(" ") + "\n").collect();
    let rest = if rows.len() > MOST_SUSPECTS { "... (--array suspect-rows writes them all)\n" } else { "" };
    match rows.len() {
        0 => "none\n".into(),
        count => format!("{count} in all, counting from 1{order}\n{lines}{rest}"),
    }
}

pub fn rules(model: &Model) -> String {
    let parts = model.regions();
    let classes = show::class_labels(model);
    if let [whole] = parts[..] {
        return rules_of(model, whole, &classes);
    }
    let of_pair = |(part, (first, second)): (&Regions, (usize, usize))| {
        let pair = [classes[first].clone(), classes[second].clone()];
        format!("{} against {}\n{}", pair[0], pair[1], show::indented(&rules_of(model, part, &pair)))
    };
    parts.into_iter().zip(class_pairs(classes.len())).map(of_pair).collect()
}

/// A line for each region, and then the planes that they mention.
fn rules_of(model: &Model, part: &Regions, classes: &[String]) -> String {
    let rule = |Region { class, sides }: &Region| {
        let test =
            |&(plane, positive): &(usize, bool)| format!("f{} {} 0", plane + 1, if positive { ">" } else { "<" });
        let tests = sides.iter().map(test).collect::<Vec<_>>();
        let class = classes.get(*class).map_or("?", String::as_str);
        if tests.is_empty() {
            format!("always {class}\n")
        } else {
            format!("if {} then {class}\n", tests.join(" and "))
        }
    };
    let mut text: String = part.regions.iter().map(rule).collect();
    if part.depth == Depth::Sum {
        text += "otherwise the nearest of these\n";
    }
    let planes: BTreeSet<usize> = part.regions.iter().flat_map(|it| &it.sides).map(|side| side.0).collect();
    planes.into_iter().fold(text, |text, plane| format!("{text}f{} = {}\n", plane + 1, equation(model, part, plane)))
}

fn equation(model: &Model, part: &Regions, plane: usize) -> String {
    let Some((mut terms, intercept)) = model.equation(&part.planes, plane) else { return "a kernel expansion".into() };
    terms.retain(|term| term.1 != 0.0);
    let names = model.feature_names();
    let term = |&(feature, weight): &(usize, f64)| {
        let name = match names.get(feature) {
            // A column without a header is named by its number, which would read as a factor.
            Some(name) if name.parse::<f64>().is_ok() => format!("x{name}"),
            Some(name) => show::printable(name),
            None => format!("x{}", feature + 1),
        };
        format!(" {} {} {name}", if weight < 0.0 { '-' } else { '+' }, show::number(weight.abs()))
    };
    let rest = if terms.len() > MOST_TERMS { format!(" ... ({} terms in all)", terms.len()) } else { String::new() };
    show::number(intercept) + &terms.iter().take(MOST_TERMS).map(term).collect::<String>() + &rest
}
