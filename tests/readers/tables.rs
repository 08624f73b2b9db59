use crate::{assert_noted, assert_refused, attempt, class_names, encodings, features, read};

const CLEAN: &str = "size,tin,result\n1.5,clay,brûlé\n-2,steel,raw\n1200,clay,raw\n";

#[test]
fn every_form_gives_the_clean_rows() {
    let typed = [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace("1.5", "1,5").replace("1200", "1.200"),
        CLEAN.replace("1200", "\"1,200.00\"").replace(",clay", ", \"clay\""),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace("\n-2", "\n,,\n# a remark\nsize,tin,result\n-2"),
        CLEAN.replace('é', "e\u{301}"),
        CLEAN.split_once('\n').unwrap().1.into(),
        CLEAN.lines().map(|line| format!(",{line}\n")).collect(),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("Loaves,,\n,,\n{CLEAN}"),
        format!("Loaves, by tin\n\n{CLEAN}"),
        ",size,tin,result\n0,1.5,clay,brûlé\n1,-2,steel,raw\n2,1200,clay,raw\n".into(),
        "Class,size,tin\nbrûlé,1.5,clay\nraw,-2,steel\nraw,1200,clay\n".into(),
    ];
    let code_page = encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned();
    for bytes in encodings(CLEAN).into_iter().chain(typed.map(String::into_bytes)).chain([code_page]) {
        let shown = String::from_utf8_lossy(&bytes);
        let data = attempt(&bytes, &[]).unwrap_or_else(|error| panic!("{shown}: {error}"));
        assert_eq!(features(&data), [[1.5, 1.0, 0.0], [-2.0, 0.0, 1.0], [1200.0, 1.0, 0.0]], "{shown}");
        assert_eq!(class_names(&data), ["brûlé", "raw", "raw"], "{shown}");
    }
}

#[test]
fn faults_name_their_line_and_column() {
    for (line, expected) in [
        (",clay,raw", "line 6, column 'size': the value is missing"),
        ("NaN,clay,raw", "line 6, column 'size': the value is missing ('NaN')"),
        ("1.2.3,clay,raw", "line 6, column 'size': '1.2.3' is not a finite number"),
        ("inf,clay,raw", "'inf' is not a finite number"),
        ("1,clay", "line 6, which starts with '1', has 2 cells"),
        ("1,5,clay,raw", "has 4 cells, but the table has 3"),
        ("1,clay,\"raw", "line 6: a quote is not closed"),
    ] {
        let text = format!("{CLEAN}\n{line}\n3,clay,raw\n");
        assert_refused(&text, expected);
        assert_refused(text.replace('\n', "\r\n"), expected);
    }
    assert_refused("a,b,y\n", "a header, but no rows");
    assert_refused("a,y\n1,\n2,NA\n", "the label is missing, here and in every other row");
    assert_refused([CLEAN.as_bytes(), b"1,cl\xe9y,raw\n"].concat(), "line 5 is not UTF-8");
}

#[test]
fn what_is_ambiguous_is_refused_until_an_option_settles_it() {
    let grouped = "a;y\n1,234;1\n2,500;0\n";
    assert_refused(grouped, "'1,234' could be 1234 or 1.234");
    assert_eq!(features(&read(grouped, &[("decimal", "comma")])), [[1.234], [2.5]]);
    assert_eq!(features(&read(grouped, &[("decimal", "point")])), [[1234.0], [2500.0]]);
    let mixed = "x,7,9\n1,2,0\n3,4,1\n";
    assert_refused(mixed, "line 1: 'x' stands among numbers");
    assert_eq!(read(mixed, &[("header", "true")]).rows(), 2);
    assert_eq!(features(&read("1  2 0\n 3 4 1\n", &[("delimiter", "space")])), [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn options_pick_the_columns() {
    let data = read(CLEAN, &[("label", "SIZE"), ("ignore", "3")]);
    assert_eq!((data.labels().unwrap(), data.features()), (&[1.5, -2.0, 1200.0][..], 2));
    assert_eq!(read(CLEAN, &[("label", "none"), ("categorical", "size")]).features(), 7);
    assert!(attempt(CLEAN, &[("label", "reslt")]).unwrap_err().to_string().ends_with("did you mean 'result'?"));
    let cyrillic = encoding_rs::WINDOWS_1251.encode("a,y\n1,да\n2,нет\n").0;
    assert_eq!(class_names(&read(cyrillic, &[("encoding", "windows-1251")])), ["да", "нет"]);
}

#[test]
fn guesses_are_told() {
    assert_noted(&read(b"a,y\n1,\xe9\n", &[]), "windows-1252");
    for slip in ["Clay", "clay.", "ｃｌａｙ"] {
        assert_noted(&read(format!("{CLEAN}1,{slip},raw\n"), &[]), "count as different");
    }
    let by_years = read("2019,2020,kind\n5,7,a\n6,1,b\n", &[]);
    assert_eq!(by_years.rows(), 2);
    assert_noted(&by_years, "line 1 is taken to name the columns");
    let named: String = (0..30).map(|row| format!("loaf {row},{row}.5,{}\n", row % 2)).collect();
    let data = read(format!("name,size,y\n{named}"), &[]);
    assert_eq!(data.features(), 1);
    assert_noted(&data, "'name' is left out");
}
