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

/// The start of a stream whose first block asks for a dictionary of 4 GiB.
fn greedy_xz() -> Vec<u8> {
    let checked = |bytes: &[u8]| [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
    [b"\xfd7zXZ\0".to_vec(), checked(&[0, 1]), checked(&[2, 0, 0x21, 1, 40, 0, 0, 0]), vec![1, 0, 0, b'1']].concat()
}

/// The least that makes a workbook. A cell that starts with `@` is a number in the style of a date, and
/// one that starts with `%` a share. A hidden sheet comes first.
fn workbook(csv: &str) -> Vec<u8> {
    let cell = |(text, column): (&str, char), row: usize| match text.strip_prefix('@') {
        Some(days) => format!("<c r='{column}{row}' s='1'><v>{days}</v></c>"),
        None if text.starts_with('%') => format!("<c r='{column}{row}' s='2'><v>{}</v></c>", &text[1..]),
        None if text.parse::<f64>().is_ok() => format!("<c r='{column}{row}'><v>{text}</v></c>"),
        None if text.starts_with('#') => format!("<c r='{column}{row}' t='e'><v>{text}</v></c>"),
        None => format!("<c r='{column}{row}' t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |(line, row): (&str, usize)| {
        format!("<row r='{row}'>{}</row>", line.split(',').zip('B'..).map(|pair| cell(pair, row)).collect::<String>())
    };
    workbook_of_rows(&csv.lines().zip(3..).map(row).collect::<String>())
}

fn workbook_of_rows(rows: &str) -> Vec<u8> {
    let sheet = |rows: &str| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
    let types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id, kind, target| format!("<Relationship Id='{id}' Type='{types}/{kind}' Target='{target}'/>");
    let links = |links: &[String]| format!("<Relationships>{}</Relationships>", links.concat());
    let sheets =
        "<sheet name='Notes' sheetId='2' state='hidden' r:id='r2'/><sheet name='Loaves' sheetId='1' r:id='r1'/>";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("_rels/.rels", links(&[link("r1", "officeDocument", "xl/workbook.xml")])),
        (
            "xl/_rels/workbook.xml.rels",
            links(&[
                link("r1", "worksheet", "worksheets/sheet1.xml"),
                link("r2", "worksheet", "worksheets/sheet2.xml"),
            ]),
        ),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{types}'><sheets>{sheets}</sheets></workbook>")),
        (
            "xl/styles.xml",
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='10'/></cellXfs></styleSheet>"
                .into(),
        ),
        ("xl/worksheets/sheet1.xml", sheet(rows)),
        ("xl/worksheets/sheet2.xml", sheet("<row r='1'><c r='A1'><v>5</v></c><c r='B1'><v>6</v></c></row>")),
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
    let diagonal: String =
        (0..3000).map(|row| format!("<row>{}<c><v>1</v></c></row>", "<c/>".repeat(row % 1500))).collect();
    for (bytes, expected) in [
        (gzip(&vec![b'0'; 1 << 20]).repeat(300), "unpacks past the limit of 256 MiB"),
        ([gzip(&text), b"rubbish".to_vec()].concat(), "cut short or damaged"),
        (bzip2(&text)[..200].to_vec(), "cut short or damaged"),
        (workbook_of_rows(&diagonal), "too empty for a table"),
        (greedy_xz(), "the limit of 256 MiB"),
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

#[test]
fn a_workbook_gives_its_first_visible_sheet_with_percentages_as_shown() {
    let desk = Desk::new();
    desk.write("shares.xlsx", workbook("share,y\n%0.07,p\n%0.555,q"));
    desk.write("shares.csv", "share,y\n7%,p\n55.5%,q\n");
    assert_says(&desk.run("svmo train shares.xlsx first").err, "the sheet 'Loaves' is read");
    desk.run("svmo train shares.csv second");
    assert!(desk.bytes("first") == desk.bytes("second"));
    for sheet in ["notes", "1"] {
        assert_eq!(desk.json(&format!("svmo inspect --sheet {sheet} shares.xlsx"))["rows"], 1);
    }
    assert_says(&desk.attempt("svmo inspect --sheet Buns shares.xlsx").err, "one of: 'Notes', 'Loaves'");
    assert_says(&desk.attempt("svmo inspect --sheet 1 shares.csv").err, "--sheet is for an .xlsx workbook");
}

#[test]
fn inspect_shows_how_each_column_is_read() {
    let desk = Desk::new();
    desk.write("loaves.csv", "id,size,tin,y\n4,5 mm,clay,p\n9,-999,steel,q\n2,7 mm,clay,p\n");
    let shown = desk.run("svmo inspect --missing -999 loaves.csv").out;
    for part in ["3 rows, 3 features", "only numbers the rows", "numbers in 'mm'; 1 missing", "classes (2): 'p', 'q'"] {
        assert_says(&shown, part);
    }
    assert_eq!(desk.json("svmo inspect --missing -999 --label tin loaves.csv")["columns"][2]["role"], "label");
}

#[test]
fn a_label_like_a_formula_is_escaped_in_tsv() {
    let desk = Desk::new();
    desk.write("odd.csv", "x,y\n1,=1+1\n9,\"a, b\"\n");
    desk.run("svmo train --missing -9 odd.csv model");
    desk.run("svmo predict model odd.csv out.tsv");
    assert_eq!(desk.text("out.tsv"), "'=1+1\na, b\n");
}

#[cfg(unix)]
#[test]
fn abandoned_drafts_go_with_the_next_output_and_live_ones_stay() {
    use std::time::{Duration, SystemTime};

    let desk = Desk::new();
    let names = [".svmo-1-0", ".svmo-1-1", ".svmo-1-2", ".svmo-my-notes"];
    let files = names.map(|name| std::fs::File::create(desk.0.path().join(name)).unwrap());
    for old in [0, 1, 3] {
        files[old].set_modified(SystemTime::now() - Duration::from_secs(600)).unwrap();
    }
    files[1].lock().unwrap();
    desk.run("svmo train train.csv model");
    assert_eq!(names.map(|name| desk.0.path().join(name).exists()), [false, true, true, true]);
}
