//! Tables that hold more than their rows, or are laid out for the eye.

use svmo::Data;

use crate::{assert_noted, assert_refused, class_names, features, read};

const ROWS: usize = 20;

/// Depth, count, soil and crop. The rows are sorted by crop.
fn rows() -> impl Iterator<Item = (f64, usize, &'static str, &'static str)> + Clone {
    (0..ROWS).map(|row| {
        (10.5 + (row * 7 % 11) as f64, row * 5 % 9 + 1, ["clay", "sand"][row % 2], ["oats", "rye"][row / 10])
    })
}

fn lines(line: impl Fn(usize, (f64, usize, &str, &str)) -> String) -> String {
    rows().enumerate().map(|(row, cells)| line(row, cells) + "\n").collect()
}

fn body() -> String {
    lines(|_, (depth, count, soil, crop)| format!("{depth},{count},{soil},{crop}"))
}

#[track_caller]
fn assert_clean(data: &Data) {
    let clean = rows()
        .map(|(depth, count, soil, _)| vec![depth, count as f64, (soil == "clay").into(), (soil == "sand").into()]);
    assert_eq!(features(data), clean.collect::<Vec<_>>());
    assert_eq!(class_names(data), rows().map(|row| row.3).collect::<Vec<_>>());
}

#[test]
fn each_shape_gives_the_clean_rows_and_a_note() {
    let header = "depth,count,soil,crop\n";
    let body = body();
    let depths: f64 = rows().map(|row| row.0).sum();
    let counts: usize = rows().map(|row| row.1).sum();
    let (top, bottom) = body.split_at(body.match_indices('\n').nth(1).unwrap().0 + 1);
    let aligned = lines(|_, (depth, count, soil, crop)| format!("{depth:8}{count:5}{soil:>7}{crop:>7}"));
    for (text, note) in [
        (lines(|_, (a, b, c, d)| format!("{a},'{b}', '{c}','{d}'")), "single quotes"),
        (aligned.clone(), "spaces"),
        (aligned.replace('.', ","), "spaces"),
        (format!("   depth count  soil   crop\n   ----- -----  ----   ----\n{aligned}"), "spaces"),
        (lines(|_, (a, b, c, d)| format!("{a}   {b}   {c}\t\"{d}\"")), "spaces"),
        (lines(|row, (a, b, c, d)| format!("{a}\t{}{b}\t{c}\t{d}", ["", "\t"][usize::from(row == 3)])), "spaces"),
        (format!("{header}cm,%,,\n{body}"), "line 2 is left out: it gives the columns' units"),
        (format!("{header}[cm],(n)\n{body}"), "units"),
        (format!("{header}{body}{depths},{counts},,Total\n"), "line 22 is left out: it is a total"),
        (format!("{header}{body}{depths},{counts},,\n"), "total"),
        (format!("{header}{body}Total,{counts}\n"), "total"),
        (format!("{header}{body}{depths},{counts},,Sum\n{},,,Mean\n", depths / 20.0), "2 rows of totals"),
        (format!("{header}{top}28,7,,Subtotal\n{bottom}"), "line 4 is left out"),
        (lines(|row, (a, b, c, d)| format!("{},{a},{b},{c},{d}", row + 1)), "only numbers the rows"),
        (lines(|row, (a, b, c, d)| format!("{},{a},{b},{c},{d}", row * 7 % ROWS)), "only numbers the rows"),
        (header.to_owned() + &lines(|row, (a, b, c, d)| format!("{},{a},{b},{c},{d}", row + 1)), "one name too few"),
        (
            format!("{header}1,1,peat,\n{body}2,2,clay,NA\n"),
            "rows without a label, which are left out: 2, the first at line 2",
        ),
    ] {
        println!("{text}");
        let data = read(&text, &[]);
        assert_clean(&data);
        assert_noted(&data, note);
    }
}

#[test]
fn a_regression_keeps_unnamed_row_numbers() {
    let text = lines(|row, (depth, count, ..)| format!("{row},{count},{depth}"));
    let data = read(&text, &[]);
    assert_eq!(data.features(), 2);
    assert_noted(&data, "but is kept");
    assert_eq!(read(&text, &[("regression", "false")]).features(), 1);
}

#[test]
fn an_apostrophe_is_text_and_single_quotes_may_hold_the_delimiter() {
    let data = read("a,b,y\n1,'80s,kids'\n2,x,O'Brien\n3,x,'one, two'\n4,x,'it''s'\n", &[]);
    assert_eq!(class_names(&data), ["kids'", "O'Brien", "one, two", "it's"]);
}

#[test]
fn an_aligned_table_places_blank_cells_and_cells_of_several_words() {
    let data = read("a     b    town\n1     2    New York\n3          Bath\n5     6    Bath\n", &[("impute", "true")]);
    assert_eq!(features(&data), [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]);
    assert_eq!(class_names(&data), ["New York", "Bath", "Bath"]);
    assert_refused("1 2 3\n4 5 6\n7 8\n", "line 3, which starts with '7', has 2 cells");
}

#[test]
fn rows_that_only_resemble_totals_or_units_are_data() {
    assert_eq!(read("a,kind,y\n1,total,p\n2,partial,q\n9,total,p\n", &[]).rows(), 3);
    assert_eq!(read("a,rating\n1,good\n2,poor\n9,average\n", &[]).rows(), 3);
    assert_eq!(read("a,y\nabc,p\n1,p\n2,q\n", &[]).rows(), 3);
}

#[test]
fn arff_gives_the_clean_rows_dense_or_sparse() {
    let header = "% Plots.\n@RELATION plots\n@attribute 'top depth' REAL\n@attribute count integer [1,9]\n\
        @attribute soil {clay, 'sand'}\n@attribute crop{rye,oats}\n\n@DATA\n% Rows.\n";
    assert_clean(&read(format!("{header}{}", body()), &[]));
    let sparse = lines(|_, (depth, count, soil, crop)| {
        let soil = if soil == "clay" { "" } else { ", 2 'sand'" };
        format!("{{0 {depth}, 1 {count}{soil}{}}}", if crop == "rye" { "" } else { ",3 oats" })
    });
    assert_clean(&read(format!("{header}{sparse}"), &[]));
    let gaps = read(format!("{header}{{0 6}}\n{{0 ?,1 2}}\n{{}}\n"), &[("impute", "true")]);
    assert_eq!(features(&gaps), [[6.0, 0.0, 1.0], [3.0, 2.0, 1.0], [0.0, 0.0, 1.0]]);
    for (row, expected) in [
        ("1,2,peat,rye", "line 10: 'peat' is not among the values declared for 'soil'"),
        ("1,2,clay", "line 10: the row has 3 cells, but there are 4 attributes"),
        ("1,2,clay,rye,{3}", "weight"),
        ("{0 1, 4 2}", "'4' is not an index below 4"),
        ("{0 1, 0 2}", "the index 0 is repeated"),
        ("x,2,clay,rye", "line 10, column 'top depth': 'x' is not a finite number"),
    ] {
        assert_refused(format!("{header}{row}\n"), expected);
    }
}

#[test]
fn libsvm_text_may_start_with_its_counts_and_have_rows_without_a_label() {
    let data = read("3 2 2\n1 0:5\n0:7\n0 1:3\n", &[]);
    assert_eq!((features(&data), data.labels().unwrap()), (vec![vec![5.0, 0.0], vec![0.0, 3.0]], &[1.0, 0.0][..]));
    assert_noted(&data, "line 1 is skipped");
    assert_noted(&data, "left out: 1, the first at line 3");
    assert_refused("2 2\n1 1:5\n0 1:x\n", "line 3");
}
