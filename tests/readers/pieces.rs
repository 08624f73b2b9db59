//! A file that is read a piece at a time gives what it gives whole.

use std::io::{Cursor, Read};

use svmo::internal::io::Pieces;
use svmo::ndarray::array;
use svmo::{Data, Model, Params, ReadOptions};

use crate::{features, read};

/// Each has a long comment, so that few rows make several pieces.
const ROWS: usize = 12_000;

#[derive(Default, PartialEq, Debug)]
struct Reading {
    rows: Vec<Vec<(usize, f64)>>,
    labels: Vec<String>,
    notes: Vec<String>,
}

impl Reading {
    fn add(&mut self, data: &Data) {
        let nonzeros = |row: Vec<f64>| row.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        self.rows.extend(features(data).into_iter().map(nonzeros));
        let label = |row: usize| data.labels().map_or(f64::NAN, |labels| labels[row]);
        self.labels.extend((0..data.rows()).map(|row| format!("{} {:?}", label(row), data.class_name(label(row)))));
        self.notes.extend_from_slice(data.notes());
        self.notes.sort();
    }
}

fn in_pieces(model: &Model, bytes: &[u8], can_reopen: bool) -> svmo::Result<Reading> {
    let options = ReadOptions::for_model(model);
    let reopen = || Ok(Box::new(Cursor::new(bytes.to_vec())) as Box<dyn Read>);
    let mut input = bytes;
    let mut pieces = Pieces::new(&mut input, can_reopen.then_some(&reopen), &options);
    let mut reading = Reading::default();
    let mut count = 0;
    while let Some(data) = pieces.read_next()? {
        reading.add(&data);
        count += 1;
    }
    assert!(count > 2, "{count} pieces");
    Ok(reading)
}

#[track_caller]
fn assert_as_whole(model: &Model, bytes: impl AsRef<[u8]>, rows: usize) {
    let mut whole = Reading::default();
    whole.add(&Data::from_bytes(bytes.as_ref(), &ReadOptions::for_model(model)).unwrap());
    let pieces = in_pieces(model, bytes.as_ref(), true).unwrap();
    assert_eq!((pieces.rows.len(), &pieces.notes), (rows, &whole.notes));
    assert!(pieces == whole);
}

fn lines(line: impl Fn(usize, &str) -> String) -> String {
    let comment = "-".repeat(300);
    (0..ROWS).map(|row| line(row, &format!("x{comment}")) + "\n").collect()
}

fn table_model() -> Model {
    let training = read("size,tin,result\n1,clay,raw\n2,steel,raw\n9,stål,good\n", &[("impute", "true")]);
    svmo::fit(&training, &Params::default()).unwrap()
}

/// Gaps, new categories and new labels come late, and the rows in the middle have no labels.
fn cells(row: usize) -> [String; 3] {
    let is_late = |every: usize| row > ROWS / 2 && row.is_multiple_of(every);
    let size = if is_late(1001) { "?".into() } else { format!("{}.25", row % 7) };
    let tin = if is_late(997) {
        "glass"
    } else if is_late(5) {
        "stål"
    } else {
        ["clay", "steel"][row % 2]
    };
    let result = if (ROWS / 5..4 * ROWS / 5).contains(&row) {
        "?"
    } else if is_late(11) {
        "burnt"
    } else {
        "raw"
    };
    [size, tin.into(), result.into()]
}

fn table(delimiter: &str) -> String {
    let header = ["size", "tin", "result", "comment\n"].join(delimiter);
    header + &lines(|row, comment| cells(row).join(delimiter) + delimiter + comment)
}

#[test]
fn tables_of_every_form() {
    let model = table_model();
    let plain = table(",");
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let declarations = "@relation r\n@attribute size real\n@attribute tin string\n@attribute result {raw,burnt}\n@attribute comment string\n@data\n";
    for bytes in [
        format!("Loaves\n{plain}").into_bytes(),
        plain.replace('\n', "\r").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&plain).0.into_owned(),
        format!("sep=;\n{}", table(";").replace('.', ",")).into_bytes(),
        table("   ").into_bytes(),
        plain.replace(",x", ",\"x\n\n\n\"\"\n").replace("-\n", "-\"\n").into_bytes(),
        format!("{declarations}{}", plain.split_once('\n').unwrap().1).into_bytes(),
    ] {
        assert_as_whole(&model, bytes, ROWS);
    }
    assert_as_whole(&model, plain.repeat(2), 2 * ROWS);
    let error = in_pieces(&model, format!("{plain}7 cm,clay,raw,x\n").as_bytes(), false).unwrap_err();
    assert!(error.to_string().starts_with(&format!("line {}, column 'size'", ROWS + 2)), "{error}");
}

#[test]
fn a_total_sums_up_all_the_pieces() {
    let model = table_model();
    let plain = table(",");
    let sum: f64 = (0..ROWS).filter_map(|row| cells(row)[0].parse::<f64>().ok()).sum();
    assert_as_whole(&model, format!("{plain}{sum},,,\n"), ROWS);
    assert_as_whole(&model, format!("{plain}{},,,\n", sum / 2.0), ROWS + 1);
    assert_as_whole(
        &model,
        format!("{plain}{sum},subtotal,,\n{plain}{sum},subtotal,,\n{},Total\n", 2.0 * sum),
        2 * ROWS,
    );
}

#[test]
fn a_model_without_names_reads_by_place_and_finds_a_late_index_zero() {
    let corners = Data::dense(&array![[0.0, 1.0], [1.0, 0.0]]).unwrap().with_labels([1.0, 2.0]).unwrap();
    let model = svmo::fit(&corners, &Params::default()).unwrap();
    assert_as_whole(&model, lines(|row, _| format!("{}.5,{:.300},{}", row % 5, row as f64, 1 + row % 2)), ROWS);
    let text = lines(|row, comment| format!("{} 1:{row} # 0:1 {comment}", row % 3));
    assert_as_whole(&model, format!("{ROWS} 2\n{text}"), ROWS);
    let late = format!("{text}1 0:5\n");
    assert_as_whole(&model, &late, ROWS + 1);
    let error = in_pieces(&model, late.as_bytes(), false).unwrap_err().to_string();
    assert!(
        error.starts_with(&format!("line {} has the index 0", ROWS + 1)) && error.contains("'first-index'"),
        "{error}"
    );
}
