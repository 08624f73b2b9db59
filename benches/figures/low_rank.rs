//! `c-svc` on the low-rank maps, beside exact `c-svc`.

use crate::page::Section;
use crate::split::{Split, load};
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Low-rank maps");
    let mut covtype = load("covtype-100k");
    covtype.y.iter_mut().for_each(|label| *label = if *label == 2.0 { 1.0 } else { -1.0 });
    let part = |rows: std::ops::Range<usize>| covtype.select(&Vec::from_iter(rows));
    let exact = Trial::new("c-svc").with("cost", 10.0).with("gamma", 2.0);
    let splits = [Split { train: part(0..22_500), test: part(90_000..100_000) }];
    let plain = exact.run(&splits);
    for (map, rank) in [
        ("nystrom", 300),
        ("nystrom", 100),
        ("kernel-pca", 300),
        ("incomplete-cholesky", 300),
        ("random-features", 300),
    ] {
        let mapped = exact.clone().with("map", map).with("map-rank", rank).run(&splits);
        section.row("covtype, 22500 rows", &format!("`c-svc`, {map}, rank {rank}"), &mapped, "", &plain);
    }
    section.note(
        "covtype-100k, class 2 against the rest: the first rows train and the last 10,000 test. Cost 10 and gamma 2 \
         throughout, not tuned. Times include making and applying the map.",
    );
    section
}
