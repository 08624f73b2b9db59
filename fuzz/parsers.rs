//! Each function gives bytes to one parser, and uses whatever it accepts. Errors are fine; a panic is a finding.

use std::ffi::OsString;

use svmo::internal::frame::resolve;
use svmo::internal::io::{Pieces, take_params};
use svmo::{Cells, Data, Model, Params, ReadOptions};

/// A sparse model may rightly describe arrays far larger than its file, which only slows the search.
const WIDEST_IN_FULL: usize = 1 << 12;

pub fn libsvm_data(bytes: &[u8]) {
    data(bytes, &[&[("format", "libsvm")], &[("first-index", "0")], &[("format", "libsvm"), ("precomputed", "true")]]);
}

pub fn table(bytes: &[u8]) {
    let told = [
        ("header", "true"),
        ("delimiter", ";"),
        ("decimal", "comma"),
        ("label", "1"),
        ("categorical", "2"),
        ("missing", "9,x"),
    ];
    data(bytes, &[&[], &[("format", "csv"), ("impute", "true")], &[("impute", "true"), ("regression", "true")], &told]);
}

/// The bytes up to a `~` train a model, for which the rest are then read.
fn data(bytes: &[u8], choices: &[&[(&str, &str)]]) {
    let (first, second) = bytes.split_at(bytes.iter().position(|&byte| byte == b'~').unwrap_or(bytes.len()));
    for choice in choices {
        let options = choice.iter().fold(ReadOptions::default(), |all, (name, value)| all.with(name, value).unwrap());
        let _ = in_memory(first, &options);
        let Ok(data) = Data::from_bytes(first, &options) else { continue };
        assert!(data.labels().is_none_or(|labels| labels.len() == data.rows()));
        let kernel = if choice.contains(&("precomputed", "true")) { "precomputed" } else { "rbf" };
        let params = Params::default().with("kernel", kernel).with("max-iterations", 20).with("threads", 1);
        if let Some(model) = (data.rows() <= 20).then(|| svmo::fit(&data, &params).ok()).flatten() {
            let _ = svmo::cross_validate(&data, &params, 2);
            predict_file(&model, second.get(1..).unwrap_or(first));
        }
    }
}

fn predict_file(model: &Model, bytes: &[u8]) {
    if let Ok(data) = Data::from_bytes(bytes, &ReadOptions::for_model(model)) {
        let _ = (model.evaluate(&data), model.most_probable(&data));
    }
    let options = ReadOptions::for_model(model);
    let _ = Pieces::new(&mut &bytes[..], None, &options).read_next();
    if let Ok(data) = in_memory(bytes, &options) {
        let _ = model.predict(&data);
    }
}

/// Each line is a column: its name, and its cells.
fn in_memory(bytes: &[u8], options: &ReadOptions) -> svmo::Result<Data> {
    let text = String::from_utf8_lossy(bytes);
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let numbers: Vec<Result<Vec<f64>, _>> =
        lines.iter().map(|line| line[1..].iter().map(|cell| cell.parse()).collect()).collect();
    let mut columns = Vec::new();
    for (line, numbers) in lines.iter().zip(&numbers) {
        let cells = match (numbers, line[0].len() % 2) {
            (Ok(numbers), 0) => Cells::Dates(numbers),
            (Ok(numbers), _) => Cells::Numbers(numbers),
            (Err(_), 0) => Cells::Categories(&line[1..]),
            (Err(_), _) => Cells::Text(&line[1..]),
        };
        columns.push((line[0], cells));
    }
    Data::from_table(&columns, options)
}

pub fn libsvm_model(bytes: &[u8]) {
    if let Ok(model) = Model::from_libsvm_text(bytes) {
        exercise(&model);
    }
}

pub fn liblinear_model(bytes: &[u8]) {
    if let Ok(model) = Model::from_text([b"solver_type ", bytes].concat()) {
        exercise(&model);
    }
}

pub fn opencv_model(bytes: &[u8]) {
    if let Ok(model) = Model::from_opencv_xml(bytes) {
        exercise(&model);
    }
}

/// The bytes are a body. They get a true header and checksum, behind which a fuzzer would otherwise never come.
pub fn model(body: &[u8]) {
    let length = (body.len() as u64).to_le_bytes();
    let mut bytes = [&b"\x89SVMO\r\n\x1a\x01\0\0\0"[..], &length, body].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    let _ = Model::from_bytes(body);
    if let Ok(model) = Model::from_bytes(&bytes) {
        exercise(&model);
    }
}

fn exercise(model: &Model) {
    let saved = model.to_bytes().unwrap();
    assert!(Model::from_bytes(&saved).unwrap().to_bytes().unwrap() == saved, "saving again gives other bytes");
    let _ = (model.predict_sparse_row(&[0, 2, 70], &[0.5, -1.0, 2.0]), model.feature_names());
    predict_file(model, "1 1:0.5 3:-1\n0 2:1 9:2\n".repeat(9).as_bytes());
    predict_file(model, b"size,colour,label\n1.5,red,yes\n,green,no\n");
    if let Ok(text) = model.to_libsvm_text() {
        let _ = Model::from_libsvm_text(text);
    }
    if model.features() <= WIDEST_IN_FULL {
        let _ = (model.to_onnx(), model.to_opencv_xml().map(|xml| Model::from_opencv_xml(&xml).unwrap()));
        let _ = model.to_liblinear_text().map(Model::from_text);
        let _ = model.predict_row(&vec![0.25; model.features()]);
        model.array_names().into_iter().for_each(|name| drop(model.array(name)));
    }
}

/// The bytes are a command line. Without `@`, no value names a file to read.
pub fn parameters(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes).replace('@', "");
    let Ok((params, _)) = take_params(text.split(['\n', ' ']).map(OsString::from), &["folds"]) else { return };
    if let Ok((_, settings)) = resolve(&params) {
        let typed =
            settings.params().iter().fold(Params::default(), |all, (name, value)| all.with(name, value.to_string()));
        assert_eq!(resolve(&typed).unwrap().1.params(), settings.params(), "a value's text reads back as another");
    }
    // The frame reads class weights only once it knows the classes.
    if let Some(weights) = params.get("class-weight") {
        let data = Data::from_bytes(b"x,label\n0,a\n1,b\n2,c\n", &ReadOptions::default()).unwrap();
        let _ = svmo::fit(&data, &Params::default().with("class-weight", weights.clone()).with("max-iterations", 20));
    }
}
