//! What training guesses of a table, and says.

use svmo::Data;

use crate::{assert_noted, assert_refused, class_names, features, read};

const FILL: &[(&str, &str)] = &[("impute", "true")];

fn table(header: &str, rows: usize, line: impl Fn(usize) -> String) -> String {
    (0..rows).fold(format!("{header}\n"), |text, row| text + &line(row) + "\n")
}

/// A column `x` beside a sound one and two classes.
fn with_column(rows: usize, cell: impl Fn(usize) -> String) -> String {
    table("x,size,y", rows, |row| format!("{},{}.5,{}", cell(row), row % 7, ["p", "q"][row % 2]))
}

fn first_feature(data: &Data) -> Vec<f64> {
    features(data).iter().map(|row| row[0]).collect()
}

#[test]
fn a_blank_tick_box_is_absent() {
    let arff = "@relation r\n@attribute a {t}\n@attribute b {t}\n@attribute y {p,q}\n@data\nt,?,p\n?,t,q\n?,?,p\n";
    for text in ["a,b,y\nx,,p\n,yes,q\n,,p\n", "a,b,y\n1,,p\n,1,q\n,,p\n", arff] {
        let data = read(text, &[]);
        assert_eq!(features(&data), [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]], "{text}");
        assert_noted(&data, "a blank is taken to mean that it is absent");
    }
}

#[test]
fn markers_are_missing_among_numbers() {
    for marker in ["None", "-", ".", "--", "n.a.", "<NA>"] {
        let data = read(with_column(6, |row| ["2", marker, marker, marker, marker, "4"][row].into()), FILL);
        assert_eq!(first_feature(&data), [2.0, 3.0, 3.0, 3.0, 3.0, 4.0], "{marker}");
        assert_noted(&data, "filled in: 4");
    }
    let text = with_column(4, |row| ["2", "-999.0", "void", "4"][row].into());
    assert_eq!(first_feature(&read(text, &[FILL[0], ("missing", "-999,void")])), [2.0, 3.0, 3.0, 4.0]);
    assert_eq!(read("x,y\n1,5\n2,None\n3,7\n", &[]).labels().unwrap(), [5.0, 7.0]);
}

#[test]
fn a_marker_s_spelling_alone_makes_no_class_missing() {
    for names in
        [["Mg", "Na", "K"], ["EU", "NA", "AS"], ["alt", "null", "other"], ["!", "?", "."], ["Mild", "None", "Bad"]]
    {
        let data = read(table("x,y", 9, |row| format!("{row}.5,{}", names[row % 3])), &[]);
        assert_eq!(class_names(&data), names.repeat(3));
        assert_eq!(read(with_column(9, |row| names[row % 3].into()), &[]).features(), 4, "{names:?}");
    }
    let text = "x,y\n1,oak\n2,NA\n3,birch\n4,NA\n5,oak\n";
    assert_noted(&read(text, &[]), "'NA' is taken as a name");
    assert_eq!(read(text, &[("missing", "NA")]).rows(), 3);
    assert_eq!(read(format!("{text}NA,birch\n"), FILL).rows(), 4);
    assert_eq!(read(text.replace("NA", "?"), &[]).rows(), 3);
}

#[test]
fn odd_cells_are_missing_if_few_and_categories_if_many() {
    let column =
        |every: usize| with_column(20, |row| if row % every == 3 { "<1".into() } else { (2 + row % 2).to_string() });
    let few = read(column(20), FILL);
    assert_eq!(few.features(), 2);
    assert!((first_feature(&few)[3] - 47.0 / 19.0).abs() < 1e-12);
    assert_noted(&few, "count as missing: 1, the first at line 5, column 'x': '<1'");
    assert_refused(column(20), "'impute' fills it in");
    let many = read(column(5), &[]);
    assert_eq!(many.features(), 4);
    assert_noted(&many, "'x' is taken as categories");
    let bands = read(with_column(8, |row| ["\"$1,000 to $4,999\"", "\"$5,000 or more\""][row % 2].into()), &[]);
    assert_eq!(bands.features(), 3);
}

#[test]
fn text_that_nearly_all_differs_is_left_out() {
    let data = read(with_column(40, |row| format!("guest {}", row.max(3))), &[]);
    assert_eq!(data.features(), 1);
    assert_noted(&data, "'x' is left out");
    assert_eq!(read(with_column(40, |row| format!("town {}", row / 2)), &[]).features(), 21);
}

#[test]
fn row_numbers_must_look_like_them() {
    let count = |name: &str, number: fn(usize) -> usize| {
        read(with_column(12, |row| number(row).to_string()).replacen('x', name, 1), &[]).features()
    };
    for name in ["", "index"] {
        assert_eq!([count(name, |row| row), count(name, |row| row * 7 % 12 * 4)], [1, 1]);
        assert_eq!([count(name, |row| 2001 + row), count(name, |row| 900 + row * 731)], [2, 2]);
    }
    assert_eq!(count("id", |row| 900 + row * 731), 1);
}

#[test]
fn a_total_must_add_up() {
    let text = |last: &str| format!("brand,x,y\nAce,2,p\nBolt,3,q\nAce,4,p\n{last}\n");
    assert_eq!(read(text("Total,9,"), &[]).rows(), 3);
    let kept = read(text("Total,5,q"), &[]);
    assert_eq!(kept.rows(), 4);
    assert_noted(&kept, "do not add up, and are kept: 1, the first at line 5");
}

#[test]
fn skipped_rows_are_counted_and_a_full_row_may_start_with_a_hash() {
    let data = read(
        "colour,x,class,remark\n#f00,1,p,\n# a comment\n,,,\nred,2,q,new\nred,3,q,old\ncolour,x,class,remark\nred,4,p,old\n",
        FILL,
    );
    assert_eq!(class_names(&data), ["p", "q", "q", "p"]);
    for note in ["comments skipped: 1, the first at line 3", "empty rows skipped: 1", "header skipped: 1"] {
        assert_noted(&data, note);
    }
    assert_noted(
        &read("x\r\n1\r\n\r\n2\r\n", &[("label", "none"), ("format", "csv")]),
        "empty rows skipped: 1, the first at line 3",
    );
}

#[test]
fn a_header_may_be_numbers() {
    let numbers = |row: usize| format!("0.{row},1.{},0.5{row},2.{row}", row % 3);
    for header in ["400,410,420,430,kind", "1.5,2.5,7,9,Class", "3999.6,3997.7,3995.8,3993.9,sort"] {
        let data = read(table(header, 10, |row| format!("{},{}", numbers(row), ["p", "q"][row % 2])), &[]);
        assert_eq!(class_names(&data), ["p", "q"].repeat(5), "{header}");
        assert_noted(&data, "line 1 is taken to name the columns");
    }
    assert_eq!(read(table("400,410,420,430,fat", 10, |row| format!("{},{row}.5", numbers(row))), &[]).rows(), 10);
    let rare = read(table("0.3,1.1,0.4,2.2,rare", 10, |row| numbers(row) + ",p"), &[]);
    assert_eq!(rare.rows(), 11);
    assert_noted(&rare, "line 1 is taken as a row, though 'rare' occurs only there");
}

#[test]
fn repeated_names_are_told_apart_and_a_number_that_is_a_name_is_told() {
    let text = "a,a,a.1,a,y\n1,2,3,4,p\n5,6,7,8,q\n";
    assert_eq!(features(&read(text, &[("ignore", "a.2")])), [[1.0, 3.0, 4.0], [5.0, 7.0, 8.0]]);
    assert_noted(&read(text, &[]), "column 4 repeats the name 'a', and is called 'a.3'");
    let data = read(",0,1,2\n0,5,6,7\n1,8,9,3\n", &[("header", "true"), ("label", "1")]);
    assert_eq!((features(&data), data.labels().unwrap()), (vec![vec![5.0, 7.0], vec![8.0, 3.0]], &[6.0, 9.0][..]));
    assert_noted(&data, "1 is taken to mean the column named '1', which is column 3");
}

#[test]
fn a_quoted_cell_may_span_lines() {
    let data = read("x,y,text\n1,p,\"a\nb, c, d\ne \"\"f\"\" g\nh i\nj k\nl m\nn o\"\n2,q,short\n", &[("label", "y")]);
    assert_eq!(class_names(&data), ["p", "q"]);
    assert_refused("x,y,text\n1,p,\"a\n2,q,b\n3,q,\"c\"\n", "line 2: a quote is not closed");
}

#[test]
fn a_wide_table_gets_few_notes() {
    let line = |cells: &str, last: &str| cells.repeat(1000) + last + "\n";
    let data = read(line("a,b,", "y") + &line("5%,,", "p") + &line("7%,,", "q"), &[]);
    assert_eq!(data.features(), 1000);
    assert!(data.notes().len() < 25, "{}", data.notes().len());
    assert_noted(&data, "further columns that are left out: 995");
}
