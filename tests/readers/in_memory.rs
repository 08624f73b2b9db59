//! Columns in memory are coded as a file's are, and a model takes either.

use svmo::Cells::{Categories, Dates, Numbers, Text};
use svmo::{Cells, Data, Model, Params, ReadOptions};

use crate::{assert_noted, class_names, features, read};

const FILE: &str = "size,tin,day,price,result\n1.5,clay,1970-01-02,$3,raw\n,steel,1970-01-04,$4,raw\n9,,,$8,good\n2,steel,1970-01-09,NA,good\n";
const COLUMNS: [(&str, Cells); 5] = [
    ("size", Numbers(&[1.5, f64::NAN, 9.0, 2.0])),
    ("tin", Categories(&[" clay", "steel", "", "steel"])),
    ("day", Dates(&[1.0, 3.0, f64::NAN, 8.0])),
    ("price", Text(&["$3", "$4", "$8", "NA"])),
    ("result", Text(&["raw", "raw", "good", "good"])),
];

fn from_table(columns: &[(&str, Cells)]) -> svmo::Result<Data> {
    Data::from_table(columns, &ReadOptions::default().with("impute", "true").unwrap())
}

fn trained(data: &Data) -> Model {
    Model::from_bytes(&svmo::fit(data, &Params::default()).unwrap().to_bytes().unwrap()).unwrap()
}

fn table_for(model: &Model, columns: &[(&str, Cells)]) -> svmo::Result<Data> {
    Data::from_table(columns, &ReadOptions::for_model(model))
}

fn file_for(model: &Model, text: &str) -> Data {
    Data::from_bytes(text.as_bytes(), &ReadOptions::for_model(model)).unwrap()
}

#[test]
fn a_table_is_coded_as_its_file_and_either_model_takes_both() {
    let of_table = from_table(&COLUMNS).unwrap();
    let of_file = read(FILE, &[("impute", "true")]);
    assert_eq!(features(&of_table), features(&of_file));
    assert_eq!(features(&of_table)[2], [9.0, 0.0, 1.0, 4.0, 8.0]);
    assert_eq!(class_names(&of_table), ["raw", "raw", "good", "good"]);
    assert_noted(&of_table, "filled in: 4, the first at row 2, column 'size'");
    let backwards = Vec::from_iter(COLUMNS.into_iter().rev());
    for model in [trained(&of_table), trained(&of_file)] {
        assert_eq!(model.feature_names(), ["size", "tin=clay", "tin=steel", "day", "price"]);
        assert_eq!(features(&table_for(&model, &backwards).unwrap()), features(&of_file));
        assert_eq!(features(&file_for(&model, FILE)), features(&of_file));
        let record = [
            ("price", Text(&["$6"])),
            ("day", Text(&["3 Jan 1970"])),
            ("tin", Text(&["clay"])),
            ("size", Text(&["4"])),
        ];
        assert_eq!(features(&table_for(&model, &record).unwrap()), [[4.0, 1.0, 0.0, 2.0, 6.0]]);
    }
}

#[test]
fn a_fault_names_its_column_and_nothing_falls_back_to_places() {
    let model = trained(
        &from_table(&[("a", Numbers(&[1.0, 5.5])), ("A", Numbers(&[2.0, 0.5])), ("y", Text(&["p", "q"]))]).unwrap(),
    );
    let one = Numbers(&[1.0]);
    for (columns, code, expected) in [
        (&[("x", one), ("z", one)][..], "bad-column", "no column 'a'"),
        (&[("a", one), ("z", one)], "bad-column", "no column 'A'"),
        (&[("a", one), ("A", Numbers(&[1.0, 2.0]))], "wrong-shape", "'A' has 2 rows, not 1"),
        (&[("a", one), ("A", Numbers(&[f64::INFINITY]))], "not-finite", "row 1, column 'A'"),
        (&[("a", Dates(&[0.5])), ("A", one)], "bad-cell", "'1970-01-01 12:00:00' is not a finite number"),
        (&[("a", Text(&["06:30"])), ("A", one)], "bad-cell", "row 1, column 'a'"),
    ] {
        let error = table_for(&model, columns).unwrap_err();
        assert!(error.code() == code && error.to_string().contains(expected), "{error:?}");
    }
    assert_eq!(features(&table_for(&model, &[("", one), ("", Numbers(&[3.0]))]).unwrap()), [[1.0, 3.0]]);
    assert_eq!(table_for(&model, &[("A", Numbers(&[])), ("a", Text(&[]))]).unwrap().rows(), 0);
}

#[test]
fn numbers_and_truth_match_by_value_between_memory_and_files() {
    let of_file = trained(&read("grade,fresh,y\n1.0,True,p\n2.5,False,q\n", &[("categorical", "grade")]));
    let typed = [("grade", Numbers(&[1.0])), ("fresh", Numbers(&[1.0]))];
    assert_eq!(features(&table_for(&of_file, &typed).unwrap()), [[1.0, 0.0, 0.0, 1.0]]);
    // Between two files, the spelling of a number counts.
    assert_eq!(features(&file_for(&of_file, "grade,fresh\n1,TRUE\n")), [[0.0, 0.0, 0.0, 1.0]]);

    let columns = [("grade", Categories(&["1", "2"])), ("fresh", Numbers(&[1.0, 0.0])), ("y", Numbers(&[1.0, 0.0]))];
    let data = file_for(&trained(&from_table(&columns).unwrap()), "grade,fresh,y\n2.0,TRUE,false\n");
    assert_eq!((features(&data), data.labels()), (vec![vec![0.0, 1.0, 1.0]], Some(&[0.0][..])));
}

#[test]
fn labels_that_had_no_column_are_still_found_in_a_file() {
    let unlabelled = ReadOptions::default().with("label", "none").unwrap();
    let data = Data::from_table(&[("a", Numbers(&[1.0, 5.5])), ("b", Numbers(&[2.0, 0.5]))], &unlabelled).unwrap();
    let model = trained(&data.with_labels([3.0, 7.0]).unwrap());
    for (text, label) in [
        ("b,kind,a\n2,7,1\n", Some(7.0)),
        ("b,class,a,note\n2,7,1,3\n", Some(7.0)),
        ("b,note,a\n2,fine,1\n", None),
        ("1,2,7\n", Some(7.0)),
        ("1,2\n", None),
        ("7 1:1 2:2\n", Some(7.0)),
    ] {
        let data = file_for(&model, text);
        assert_eq!((features(&data), data.labels().map(|labels| labels[0])), (vec![vec![1.0, 2.0]], label), "{text}");
        assert_eq!(model.predict(&data).unwrap()[0], 3.0);
    }
}

#[test]
fn the_decimal_mark_of_training_settles_a_record_that_leaves_a_doubt() {
    let model_of = |sizes: &[&str]| trained(&from_table(&[("size", Text(sizes)), ("y", Text(&["p", "q"]))]).unwrap());
    let size = |model: &Model, cell: &str| {
        table_for(model, &[("size", Text(&[cell])), ("spare", Text(&["7,000"]))]).map(|data| features(&data)[0][0])
    };
    let with_commas = model_of(&["1,5", "2.000,5"]);
    assert_eq!(["1,234", "1.234", "1.5"].map(|cell| size(&with_commas, cell).unwrap()), [1.234, 1234.0, 1.5]);
    let with_points = model_of(&["1.5", "2,000.5"]);
    assert_eq!(["1,234", "1.234"].map(|cell| size(&with_points, cell).unwrap()), [1234.0, 1.234]);
    let with_neither = model_of(&["10", "30"]);
    assert_eq!(size(&with_neither, "20").unwrap(), 20.0);
    assert!(size(&with_neither, "1,234").unwrap_err().to_string().contains("set 'decimal'"));
}
