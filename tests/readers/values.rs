//! Cells that are numbers without looking like them, and the encodings of text.

use svmo::Data;

use crate::common::assert_close;
use crate::{Options, assert_noted, assert_refused, class_names, features, read};

fn table(cells: &[&str]) -> String {
    let rows = cells.iter().enumerate().map(|(row, cell)| format!("\"{cell}\",{}\n", ["p", "q"][row % 2]));
    format!("x,y\n{}", rows.collect::<String>())
}

fn column(cells: &[&str], options: Options) -> Data {
    read(table(cells), options)
}

#[test]
fn each_notation_gives_its_numbers() {
    // 2021-08-16 is day 18,855, as `date -ud 2021-08-16 +%s` over 86,400 says.
    let cases: [(&[&str], &[f64], &str); 17] = [
        (&["62.3 mm", "5mm", "0"], &[62.3, 5.0, 0.0], "in 'mm'"),
        (&["15%", "-2.5 %"], &[15.0, -2.5], "in '%'"),
        (&["$1,200", "-$5", "($7)"], &[1200.0, -5.0, -7.0], "in '$'"),
        (&["1.234,50 €", "7,25 €"], &[1234.5, 7.25], "in '€'"),
        (&["1 year", "3 years"], &[1.0, 3.0], "in 'year'"),
        (&["1e3 kg/m3", "2 kg/m3"], &[1000.0, 2.0], "kg/m3"),
        (&["１５％", "２％"], &[15.0, 2.0], "in '%'"),
        (&["１２．５", "－３"], &[12.5, -3.0], "labels"),
        (&["2021-08-16", "1969/12/31"], &[18_855.0, -1.0], "days since 1970"),
        (&["16/08/2021", "01/02/1970"], &[18_855.0, 31.0], "day first"),
        (&["01/02/1970", "8/16/21"], &[1.0, 18_855.0], "month first"),
        (&["16.08.2021", "01.02.1970"], &[18_855.0, 31.0], "day first"),
        (&["16-Aug-2021", "August 16, 2021", "1970-02"], &[18_855.0, 18_855.0, 31.0], "dates"),
        (&["2021-08-16T06:00:00Z", "2021-08-16 18:00+06:00"], &[18_855.25, 18_855.5], "dates"),
        (&["8/16/2021 6:00 PM", "8/16/2021 12:00:00 AM"], &[18_855.75, 18_855.0], "month first"),
        (&["06:30", "23:59:24.000"], &[6.5, 23.99], "hours since midnight"),
        (&["2021年8月16日", "1970年1月2日"], &[18_855.0, 1.0], "dates"),
    ];
    for (cells, values, note) in cases {
        println!("{cells:?}");
        let data = column(cells, &[]);
        assert_close(&features(&data).concat(), values, 1e-12);
        assert_noted(&data, note);
    }
}

#[test]
fn a_table_without_a_header_may_start_with_such_cells() {
    for delimiter in [",", "\t", ";"] {
        let text =
            "2021-08-16 06:00,5 mm,p\n2021-08-17 06:00,7 mm,q\n2021-08-18 06:00,9 mm,r\n".replace(',', delimiter);
        assert_eq!(features(&read(text, &[])), [[18_855.25, 5.0], [18_856.25, 7.0], [18_857.25, 9.0]]);
    }
}

#[test]
fn what_could_mean_two_things_is_refused() {
    let doubtful = ["01/02/1970", "03/01/1970"];
    assert_refused(table(&doubtful), "line 2, column 'x': day and month cannot be told apart");
    assert_eq!(features(&column(&doubtful, &[("date-order", "month-first")])), [[1.0], [59.0]]);
    assert_refused(
        table(&["13/01/2021", "01/13/2021"]),
        "line 3, column 'x': '01/13/2021' is not a date with the day first",
    );
    assert_refused(
        table(&["2021-02-27", "2021-02-28", "2021-02-30", "2021-03-01", "2021-03-02"]),
        "'2021-02-30' is not a date",
    );
    assert_refused(table(&["5 mm", "6 mm", "7 cm"]), "line 4, column 'x': the units are mixed");
    assert_refused(table(&["$5", "$6", "€7"]), "the units are mixed");
    assert_refused(table(&["5k", "6k", "800"]), "'800' is not a number in the column's unit");
    assert_refused(table(&["3", "4", "5", "6", "7a"]), "'7a' is not a finite number");
}

#[test]
fn grades_ranges_and_codes_are_categories() {
    for cells in
        [&["2", "3", "4", "5more", "5more", "2"][..], &["30-39", "40-49", "0-2", "6-8"], &["1st", "2nd", "3rd", "4th"]]
    {
        let data = column(cells, &[]);
        assert_eq!(data.features(), 4, "{cells:?}");
        assert_noted(&data, "is taken as categories");
    }
}

#[test]
fn an_error_cell_is_missing() {
    let data = column(&["1", "#DIV/0!", "#NAME?", "#WERT!", "Err:502", "3"], &[("impute", "true")]);
    assert_eq!(features(&data).concat(), [1.0, 2.0, 2.0, 2.0, 2.0, 3.0]);
}

#[test]
fn labels_with_a_unit_are_numbers_to_a_regression_and_text_to_a_classifier() {
    let text = "x,y\n1,$5.50\n3,$7\n";
    assert_eq!(read(text, &[("regression", "true")]).labels().unwrap(), [5.5, 7.0]);
    assert_eq!(class_names(&read(text, &[])), ["$5.50", "$7"]);
}

#[test]
fn the_encoding_is_detected() {
    use encoding_rs::*;
    for (encoding, header, [first, second]) in [
        (GBK, "宽度,状态", ["成熟", "未成熟"]),
        (SHIFT_JIS, "幅,状態", ["熟した", "まだ青い"]),
        (EUC_KR, "너비,상태", ["익음", "안익음"]),
        (WINDOWS_1251, "ширина,состояние", ["спелый", "неспелый"]),
        (WINDOWS_1251, "x,y", ["муж", "жен"]),
        (KOI8_U, "рост,класс", ["здоров", "болен"]),
        (WINDOWS_1253, "πλάτος,κατάσταση", ["ώριμο", "άγουρο"]),
        (WINDOWS_1255, "גובה,מצב", ["בריא", "חולה"]),
        (WINDOWS_1256, "الطول,الفئة", ["سليم", "مريض"]),
        (EUC_JP, "身長,分類", ["健康", "病気"]),
        (WINDOWS_1252, "Größe,état", ["mûr", "très vert"]),
    ] {
        let text = format!("{header}\n{}", format!("1,{first}\n2,{second}\n").repeat(3));
        let data = read(encoding.encode(&text).0, &[]);
        assert_eq!(class_names(&data)[..2], [first, second]);
        // Hebrew has the same bytes in two encodings.
        assert_noted(&data, if encoding == WINDOWS_1255 { "is read as" } else { encoding.name() });
    }
}
