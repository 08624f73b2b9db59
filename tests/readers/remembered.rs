//! What training decided holds for every later file, however short.

use rand::Rng;
use svmo::{Data, Model, Params, ReadOptions};

use crate::{Options, assert_noted, common, features, read};

const ROWS: usize = 24;

fn trained(text: &str, options: Options) -> Model {
    let data = read(text, &[options, &[("impute", "true")]].concat());
    Model::from_bytes(&svmo::fit(&data, &Params::default().with("threads", 1)).unwrap().to_bytes().unwrap()).unwrap()
}

fn read_for(model: &Model, text: &str, options: Options) -> svmo::Result<Data> {
    let all = options.iter().try_fold(ReadOptions::for_model(model), |all, (name, value)| all.with(name, value))?;
    Data::from_bytes(text.as_bytes(), &all)
}

/// Each kind of column has cells that would be read otherwise if they stood alone.
fn cell(kind: usize, row: usize, draw: usize, mark: &str) -> String {
    let pick = |cells: &[&str]| cells[if row < cells.len() { row } else { draw % cells.len() }].to_owned();
    let grouping = if mark == "," { "." } else { "," };
    match kind {
        0 => format!("{}{grouping}{}00", 1 + draw % 9, draw % 7),
        1 => pick(&["3", "None", "-", "8", "-999"]),
        2 => pick(&["x", ""]),
        3 => pick(&["TRUE", "False", "true"]),
        4 => pick(&["EU", "NA", "AS", ""]),
        5 => format!("guest {row}"),
        6 if row == 5 => "12 kg".into(),
        6 if row == 0 => "16a".into(),
        6 => (draw % 90).to_string(),
        7 => pick(&["#8", "M5", "Total", "c0"]),
        8 => pick(&["13/01/2021", "01/02/2021", "?"]),
        9 => pick(&["5 mm", "0", "7 mm"]),
        10 => (row + 1).to_string(),
        _ => format!("{}{mark}5", draw % 5),
    }
}

#[test]
fn any_run_of_rows_reads_as_it_does_in_the_whole() {
    let mut random = common::random(3);
    for _ in 0..150 {
        let (delimiter, mark) =
            [(",", "."), (";", ","), ("\t", ","), ("|", "."), ("\t", ".")][random.random_range(0..5)];
        let mut kinds: Vec<usize> = (0..random.random_range(0..4)).map(|_| random.random_range(0..11)).collect();
        kinds.insert(random.random_range(0..=kinds.len()), 11);
        let label = random.random_range(0..=kinds.len());
        let classes = [["0", "1"], ["Na", "K"], ["True", "False"]][random.random_range(0..3)];
        let line = |mut cells: Vec<String>, class: &str| {
            cells.insert(label, class.into());
            let quote = |cell: String| if cell.contains(delimiter) { format!("\"{cell}\"") } else { cell };
            cells.into_iter().map(quote).collect::<Vec<_>>().join(delimiter) + "\n"
        };
        let has_header = random.random();
        let header =
            if has_header { line((0..kinds.len()).map(|at| format!("c{at}")).collect(), "y") } else { String::new() };
        let mut row_of =
            |row: usize| kinds.iter().map(|&kind| cell(kind, row, random.random_range(0..999), mark)).collect();
        let lines: Vec<String> = (0..ROWS).map(|row| line(row_of(row), classes[row % 2])).collect();
        let text = header.clone() + &lines.concat();
        println!("{text}");
        let place = (label + 1).to_string();
        let options = [("label", &*place), ("missing", "-999"), ("header", if has_header { "true" } else { "false" })];
        let model = trained(&text, &options);
        let whole = read(&text, &[&options[..], &[("impute", "true")]].concat());
        assert_eq!(whole.rows(), ROWS);
        for (start, length) in (0..ROWS).flat_map(|start| [1, 2, 7, ROWS].map(|length| (start, length))) {
            let run = start..ROWS.min(start + length);
            for header in [header.as_str(), ""] {
                let text = header.to_owned() + &lines[run.clone()].concat();
                let data = read_for(&model, &text, &[]).unwrap_or_else(|error| panic!("{text}: {error}"));
                assert_eq!(features(&data), features(&whole)[run.clone()], "{text}");
                assert_eq!(data.labels(), Some(&whole.labels().unwrap()[run.clone()]), "{text}");
            }
        }
    }
}

#[test]
fn the_decimal_mark_holds_for_files_with_the_same_delimiter() {
    let model = trained("km\tph\ty\n1.100\t5,5\tp\n9.137\t6,5\tq\n", &[]);
    let file = |text| read_for(&model, text, &[]).map(|data| features(&data)).map_err(|error| error.to_string());
    assert_eq!(file("9.200\t6\n").unwrap(), [[9200.0, 6.0]]);
    assert!(file("9.200\t6.5\n").unwrap_err().contains("'decimal' sets the other"));
    assert_eq!(file("9.200,6.5\n").unwrap(), [[9.2, 6.5]]);
    assert!(file("9.200,6\n").unwrap_err().contains("could be 9.2 or 9200"));
    let model = trained("x;y\n1,5;0\n2,5;1\n", &[]);
    assert_eq!(features(&read_for(&model, "3,5\n", &[]).unwrap()), [[3.5]]);
}

#[test]
fn a_width_with_two_readings_is_refused_until_the_label_is_stated() {
    let model = trained("id,a,b,y\n7,1.5,2,0\n9,3.5,4,1\n", &[]);
    let error = read_for(&model, "5,6,1\n", &[]).unwrap_err().to_string();
    assert!(error.contains("either the labels or column 'id'") && error.contains("or to 3"), "{error}");
    assert_eq!(features(&read_for(&model, "5,6,1\n", &[("label", "none")]).unwrap()), [[6.0, 1.0]]);
    assert_eq!(features(&read_for(&model, "5,6,1\n", &[("label", "3")]).unwrap()), [[5.0, 6.0]]);
    assert_eq!(features(&read_for(&model, "5,6\n", &[]).unwrap()), [[5.0, 6.0]]);
}

#[test]
fn a_blank_last_cell_is_a_cell_and_an_empty_row_is_counted_or_predicted() {
    let model = trained("0,2,3\n1,6,5\n", &[("label", "1")]);
    assert_eq!(features(&read_for(&model, "1,7,\n", &[]).unwrap()), [[7.0, 4.0]]);
    assert_noted(&read_for(&model, "7,1\n,\n8,2\n", &[]).unwrap(), "empty rows skipped: 1, the first at line 2");
    let padded = trained("0,2,3,\n1,6,5,\n", &[("label", "1")]);
    assert_eq!(features(&read_for(&padded, "7,8,\n", &[]).unwrap()), [[7.0, 8.0]]);
    let ticks = trained("a,b,y\nx,,p\n,x,q\n", &[]);
    assert_eq!(features(&read_for(&ticks, "a,b\n,\nx,\n", &[]).unwrap()), [[0.0, 0.0], [1.0, 0.0]]);
}

#[test]
fn a_new_odd_cell_is_missing_but_a_column_of_them_is_refused() {
    let model = trained("x,z,y\n2,1,p\n4,3,q\n", &[]);
    let data = read_for(&model, "x,z\nlost,5\n", &[]).unwrap();
    assert_eq!(features(&data), [[3.0, 5.0]]);
    assert_noted(&data, "count as missing: 1");
    assert!(read_for(&model, &format!("x,z\n{}", "lost,5\n".repeat(20)), &[]).is_err());
}
