//! Training on a weighted subset, beside all the rows and beside a random subset of the same size.

use crate::page::Section;
use crate::split::Split;
use crate::trial::Trial;

pub fn figures() -> Section {
    let mut section = Section::new("Subsets");
    let splits = [Split::standard("a9a")];
    let train = &splits[0].train;
    let test = &splits[0].test;
    let trial = |method| Trial::new(method).with("cost", 50.0).with("gamma", 1.0 / 123.0);
    let plain = trial("c-svc").run(&splits);
    for (variant, subset) in [
        ("", trial("subset-svc")),
        (", hashed", trial("subset-svc").with("neighbour-search", "hashed")),
        (", boundary", trial("subset-svc").with("boundary", true)),
    ] {
        let subset = subset.with("neighbours", 20);
        let rows: Vec<usize> =
            subset.fit(train).0.array("subset-rows").unwrap().iter().map(|&row| row as usize).collect();
        let size = rows.len();
        section.row("a9a", &format!("`subset-svc`{variant}: {size} rows"), &subset.run(&splits), "", &plain);
        if variant.is_empty() {
            let unweighted = trial("c-svc").run(&[Split { train: train.select(&rows), test: test.clone() }]);
            section.row("a9a", "`c-svc` on those rows, without weights", &unweighted, "", &plain);
            let cost = 50.0 * train.y.len() as f64 / size as f64;
            let random = Split::random(train, size, 3).into_iter().map(|split| Split { test: test.clone(), ..split });
            let scaled = trial("c-svc").with("cost", cost).run(&random.collect::<Vec<_>>());
            section.row("a9a", &format!("`c-svc` on {size} random rows of the same total weight"), &scaled, "", &plain);
        }
        let random = Split::random(train, size, 3).into_iter().map(|split| Split { test: test.clone(), ..split });
        section.row(
            "a9a",
            &format!("`c-svc` on {size} random rows"),
            &trial("c-svc").run(&random.collect::<Vec<_>>()),
            "",
            &plain,
        );
    }
    section.note(
        "a9a: its own split of 32,561 and 16,281 rows; cost 50, gamma 1/123, 20 neighbours. Times include the search. \
         Random subsets are the mean of three.",
    );
    section.note(
        "\
         The paper gives only plots: about 3000 rows, an error close to that of all the rows, and better than a \
         random subset. Neither reproduces; the method's page gives the cause.",
    );
    section
}
