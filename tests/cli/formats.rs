//! What only the program does with a file: unpacking it, reading a workbook, and filling gaps unasked.

use std::io::{Cursor, Write};

use crate::{Desk, assert_says};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The least that makes a workbook. A cell that starts with `@` is a number in the style of a date.
fn workbook(csv: &str) -> Vec<u8> {
    let cell = |(text, column): (&str, char), row: usize| match text.strip_prefix('@') {
        Some(days) => format!("<c r='{column}{row}' s='1'><v>{days}</v></c>"),
        None if text.parse::<f64>().is_ok() => format!("<c r='{column}{row}'><v>{text}</v></c>"),
        None if text.starts_with('#') => format!("<c r='{column}{row}' t='e'><v>{text}</v></c>"),
        None => format!("<c r='{column}{row}' t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |(line, row): (&str, usize)| {
        format!("<row r='{row}'>{}</row>", line.split(',').zip('B'..).map(|pair| cell(pair, row)).collect::<String>())
    };
    let sheet =
        format!("<worksheet><sheetData>{}</sheetData></worksheet>", csv.lines().zip(3..).map(row).collect::<String>());
    let types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, target| {
        format!("<Relationships><Relationship Id='r1' Type='{types}/{kind}' Target='{target}'/></Relationships>")
    };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='{types}'><sheets><sheet name='Loaves' sheetId='1' r:id='r1'/></sheets></workbook>"
            ),
        ),
        ("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>".into()),
        ("xl/worksheets/sheet1.xml", sheet),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_container_gives_the_plain_file_s_model() {
    let desk = Desk::new();
    desk.run("svmo train train.csv plain");
    let text = desk.bytes("train.csv");
    let (top, bottom) = text.split_at(1000);
    for bytes in [
        [gzip(top), gzip(bottom), vec![0; 700]].concat(),
        [bzip2(top), bzip2(bottom)].concat(),
        workbook(&desk.text("train.csv")),
    ] {
        desk.write("packed", bytes);
        desk.run("svmo train packed model");
        assert!(desk.bytes("model") == desk.bytes("plain"));
    }
}

#[test]
fn a_workbook_s_dates_errors_and_row_numbers_carry_over() {
    let desk = Desk::new();
    desk.write("dates.xlsx", workbook("day,y\n@44424,p\n#DIV/0!,p\n@44434,q"));
    desk.write("dates.csv", "day,y\n2021-08-16,p\n,p\n2021-08-26,q\n");
    assert_says(&desk.run("svmo train dates.xlsx first").err, "filled in: 1, the first at line 5");
    desk.run("svmo train dates.csv second");
    assert!(desk.bytes("first") == desk.bytes("second"));
}

#[test]
fn a_damaged_or_endless_archive_is_refused() {
    let desk = Desk::new();
    let text = desk.bytes("train.csv");
    for (bytes, expected) in [
        (gzip(&vec![b'0'; 1 << 20]).repeat(300), "unpacks past the limit of 256 MiB"),
        ([gzip(&text), b"rubbish".to_vec()].concat(), "cut short or damaged"),
        (bzip2(&text)[..200].to_vec(), "cut short or damaged"),
        (workbook("a,b")[..200].to_vec(), "cannot read packed"),
    ] {
        desk.write("packed", bytes);
        assert_says(&desk.attempt("svmo train packed model").err, expected);
    }
}

#[test]
fn gaps_are_filled_unless_refused_and_unlabelled_rows_are_only_predicted() {
    let desk = Desk::new();
    desk.write("gaps.csv", "x,y\n1,p\n,p\n2,p\n8,q\n9,q\n8.5,\n");
    assert_says(&desk.attempt("svmo train --no-impute gaps.csv model").err, "line 3, column 'x': the value is missing");
    assert_says(&desk.run("svmo train --cost 99 gaps.csv model").err, "on 5 rows");
    let run = desk.run("svmo predict model gaps.csv");
    assert_eq!(run.out, "p\np\np\nq\nq\nq\n");
    assert_says(&run.err, "scores on 5 rows");
    assert_says(&run.err, "100");
    assert_eq!(desk.attempt("svmo predict --no-impute model gaps.csv").code, Some(1));
    desk.write("dotted.csv", "x,y\n1,p.\n");
    assert_says(&desk.run("svmo predict model dotted.csv").err, "warning: dotted.csv: labels that training never saw");
}
