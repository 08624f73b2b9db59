//! Sets each method beside its published figure and beside a plain SVM, and rewrites `docs/figures.md`.
//!
//! `SVMO_DATA=FOLDER cargo bench --bench figures -- [FAMILY]...`

#[path = "../../tests/common/mod.rs"]
mod common;

mod page;
mod split;
mod trial;

mod constrained_regression;
mod defaults;
mod dictionary;
mod distributed;
mod fixed_size;
mod hyperplanes;
mod low_rank;
mod multiclass_machines;
mod multiclass_scores;
mod outliers;
mod parts;
mod selection;
mod sizes;
mod squared_loss;
mod structured;
mod subset;
mod subspace;
mod wins;

use page::Section;

/// A family's name on the command line, and what measures it.
type Family = (&'static str, fn() -> Section);

#[rustfmt::skip]
const FAMILIES: &[Family] = &[
    ("multiclass-machines", multiclass_machines::figures),
    ("dictionary", dictionary::figures),
    ("distributed", distributed::figures),
    ("low-rank", low_rank::figures),
    ("hyperplanes", hyperplanes::figures),
    ("constrained-regression", constrained_regression::figures),
    ("outliers", outliers::figures),
    ("multiclass-scores", multiclass_scores::figures),
    ("selection", selection::figures),
    ("squared-loss", squared_loss::figures),
    ("subset", subset::figures),
    ("subspace", subspace::figures),
    ("fixed-size", fixed_size::figures),
    ("sizes", sizes::figures),
    ("wins", wins::figures),
    ("searches", defaults::searches),
    ("defaults", defaults::errors),
    ("parts", parts::figures),
    ("structured", structured::figures),
];

fn main() {
    // Cargo adds a flag of its own.
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names: Vec<&str> = FAMILIES.iter().map(|family| family.0).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no family '{unknown}'; there are: {}", names.join(", "));
        std::process::exit(2);
    }
    for (name, figures) in FAMILIES.iter().filter(|family| wanted.is_empty() || wanted.contains(&family.0.into())) {
        let (section, seconds) = trial::timed(figures);
        println!("{section}\n({name} took {seconds:.0} s)\n");
        section.publish();
    }
}
