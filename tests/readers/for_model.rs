//! Files that are read for a model must mean what its training file meant.

use svmo::{Data, Model, Params, ReadOptions};

use crate::{Options, assert_noted, class_names, common, features, read};

const TABLE: &str = "size,tin,result\n1,clay,raw\n2,steel,raw\n9,steel,good\n";

/// Saved and loaded, so that the coding has been through the model format.
fn trained(text: &str, options: Options, params: &Params) -> Model {
    Model::from_bytes(&svmo::fit(&read(text, options), params).unwrap().to_bytes().unwrap()).unwrap()
}

fn read_for(model: &Model, text: &str) -> svmo::Result<Data> {
    Data::from_bytes(text.as_bytes(), &ReadOptions::for_model(model))
}

#[test]
fn columns_match_by_name_or_else_by_place() {
    let model = trained(TABLE, &[], &Params::default());
    assert_eq!(model.feature_names(), ["size", "tin=clay", "tin=steel"]);
    assert_eq!([0.0, 1.0].map(|label| model.class_name(label)), [Some("good"), Some("raw")]);
    for (text, labelled) in [
        ("TIN,extra,Size\nsteel,x,4\n", false),
        ("4,steel\n", false),
        ("size,tin,result\n4,steel,\n", false),
        ("4,steel,raw\n", true),
    ] {
        let data = read_for(&model, text).unwrap();
        assert_eq!((features(&data), data.labels()), (vec![vec![4.0, 0.0, 1.0]], labelled.then_some(&[1.0][..])));
    }
    let novel = read_for(&model, "size,tin,result\n4,glass,burnt\n").unwrap();
    assert_eq!((features(&novel), class_names(&novel)), (vec![vec![4.0, 0.0, 0.0]], vec!["burnt"]));
    assert_noted(&novel, "'glass'");
    assert!(read_for(&model, "size,result\n4,raw\n").unwrap_err().to_string().contains("no column 'tin'"));
    let coded_alone = read("size,tin,result\n1,glass,raw\n2,steel,good\n", &[]);
    assert!(model.predict(&coded_alone).unwrap_err().to_string().contains("not coded as the training file"));
}

#[test]
fn imputation_uses_the_training_columns() {
    let model = trained(&format!("{TABLE}NA,,good\n"), &[("impute", "true")], &Params::default());
    common::assert_close(
        &features(&read_for(&model, "size,tin\n?,NA\n100,clay\n").unwrap())[0],
        &[4.0, 0.0, 1.0],
        1e-12,
    );
}

#[test]
fn class_weights_name_text_classes() {
    let by = |weights: &str| trained(TABLE, &[], &Params::default().with("class-weight", weights)).report().objective;
    assert_eq!(by("good:5"), by("5,1"));
    assert_ne!(by("good:5"), by("raw:5"));
    let error = svmo::fit(&read(TABLE, &[]), &Params::new("epsilon-svr")).unwrap_err();
    assert!(error.to_string().contains("numbers as labels"));
}

#[test]
fn files_agree_when_only_one_mentions_index_zero() {
    let params = Params::default().with("gamma", 0.5);
    let from_zero = trained("1 0:1 1:2\n-1 1:1\n", &[], &params);
    let exported = Model::from_libsvm_text(from_zero.to_libsvm_text().unwrap()).unwrap();
    for model in [&from_zero, &exported] {
        assert_eq!(features(&read_for(model, "1 1:5\n").unwrap()), [[0.0, 5.0]]);
    }
    let from_one = trained("1 1:1 2:2\n-1 1:1\n", &[], &params);
    assert_eq!(features(&read_for(&from_one, "1 0:7 1:5\n").unwrap()), [[5.0, 0.0, 7.0]]);
}

#[test]
fn a_precomputed_kernel_follows_its_serial_numbers() {
    let points = [1.0, -2.0, 3.0, -0.5, 2.0];
    let values =
        |x: f64| points.iter().zip(1..).map(|(point, serial)| format!(" {serial}:{}", x * point)).collect::<String>();
    let subset = [3usize, 0, 1];
    let kernel =
        subset.map(|row| format!("{} 0:{}{}\n", f64::signum(points[row]), row + 1, values(points[row]))).concat();
    let plain = subset.map(|row| format!("{} 1:{}\n", f64::signum(points[row]), points[row])).concat();
    let params = |kernel: &str| Params::default().with("kernel", kernel).with("tolerance", 1e-8);
    let model = trained(&kernel, &[("precomputed", "true")], &params("precomputed"));
    let linear = trained(&plain, &[], &params("linear"));
    let decide = |model: &Model, text: &str| model.decision_values(&read_for(model, text).unwrap()).unwrap();
    let test = format!("1 0:?{}\n", values(0.7));
    common::assert_close(&decide(&model, &test), &decide(&linear, "1 1:0.7\n"), 1e-6);
    let exported = Model::from_libsvm_text(model.to_libsvm_text().unwrap()).unwrap();
    common::assert_close(&decide(&exported, &test), &decide(&model, &test), 1e-9);
}

#[test]
fn prediction_reads_dates_units_and_code_pages_as_training_did() {
    let model = trained("day,size,y\n13/01/1970,5 mm,p\n02/02/1970,7 mm,q\n", &[], &Params::default());
    assert_eq!(features(&read_for(&model, "day,size\n01/02/1970,6 mm\n").unwrap()), [[31.0, 6.0]]);
    assert_eq!(features(&read_for(&model, "day,size\n1970-01-02,6\n").unwrap()), [[1.0, 6.0]]);
    let refusal = |text| read_for(&model, text).unwrap_err().to_string();
    assert!(refusal("day,size\n01/02/1970,6 cm\n").contains("the units are mixed"));
    assert!(refusal("day,size\n01/13/1970,6 mm\n").contains("with the day first"));

    let cyrillic = |text| encoding_rs::WINDOWS_1251.encode(text).0;
    let model =
        svmo::fit(&read(cyrillic("x,y\n1,я\n2,ю\n"), &[("encoding", "windows-1251")]), &Params::default()).unwrap();
    assert_eq!(
        class_names(&Data::from_bytes(&cyrillic("x,y\n1,я\n"), &ReadOptions::for_model(&model)).unwrap()),
        ["я"]
    );
}

#[test]
fn row_numbers_may_be_in_both_files_or_in_the_later_one() {
    let rows = |numbered: bool| -> String {
        let number = |row| if numbered { format!("{row},") } else { String::new() };
        (0..10).map(|row| format!("{}{row}.5,{},{}\n", number(row), row % 3, row / 5)).collect()
    };
    let clean = features(&read(rows(false), &[]));
    for (in_training, in_test) in [(true, true), (false, true)] {
        let model = trained(&rows(in_training), &[], &Params::default());
        assert_eq!(features(&read_for(&model, &rows(in_test)).unwrap()), clean);
    }
}

#[test]
fn rows_without_a_label_are_not_scored_and_new_labels_are_named() {
    let model = trained(TABLE, &[], &Params::default());
    let partly = read_for(&model, &TABLE.replace("\n2", "\n7,clay,\n2")).unwrap();
    assert_eq!(model.predict(&partly).unwrap().len(), 4);
    assert_eq!(model.evaluate(&partly).unwrap(), model.evaluate(&read_for(&model, TABLE).unwrap()).unwrap());
    assert_noted(&read_for(&model, "size,tin,result\n1,clay,raw.\n").unwrap(), "'raw.' (like 'raw')");
    let numbered = trained("1 1:1\n2 1:2\n", &[], &Params::default());
    assert_noted(
        &read_for(&numbered, "0 1:1\n1 1:2\n").unwrap(),
        "in 1 rows that must count as errors: '0'; it saw '1', '2'",
    );
}

#[test]
fn gaps_are_filled_inside_each_fold() {
    // Left out one at a time, each row is predicted by a model of a file without it.
    let lines = ["1,a,1", ",a,2", "40,b,3", "3,,4", "5,b,9", "2,a,2", "7,b,1"];
    let file = |lines: &[&str]| format!("x,kind,y\n{}\n", lines.join("\n"));
    let params = Params::new("epsilon-svr").with("kernel", "linear").with("tolerance", 1e-9);
    let folded = svmo::cross_validate(&read(file(&lines), &[("impute", "true")]), &params, lines.len()).unwrap();
    for row in 0..lines.len() {
        let model = trained(&file(&[&lines[..row], &lines[row + 1..]].concat()), &[("impute", "true")], &params);
        let alone = model.predict(&read_for(&model, &file(&lines[row..=row])).unwrap()).unwrap()[0];
        common::assert_close(&[folded.predictions[row]], &[alone], 1e-5);
    }
}

#[test]
fn a_model_of_the_first_release_reads_files_by_its_own_rules() {
    let model = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/models/table.svmo")).unwrap();
    let data = read_for(&model, "size,colour,label\n1,red,yes\n2,'red',no\n3,#REF!,Total\n").unwrap();
    assert_eq!(features(&data), [[1.0, 0.0, 0.0, 1.0], [2.0, 0.0, 0.0, 0.0], [3.0, 0.0, 0.0, 0.0]]);
    assert!(read_for(&model, "size,colour\n1 mm,red\n").is_err());
    assert!(read_for(&model, "size,colour,label\n1,red,yes\n2,red,\n").is_err());
}

#[test]
fn a_model_of_the_second_release_reads_files_by_its_own_rules() {
    let model = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/models/notations.svmo")).unwrap();
    let file = |rows: &str| read_for(&model, &format!("day,hour,length,label\n02/01/1970,06:00,5 mm,yes\n{rows}"));
    assert_eq!(features(&file("02/01/1970,06:00,1 mm,Total\n").unwrap()), [[1.0, 6.0, 5.0]]);
    assert!(file("02/01/1970,06:00,None,yes\n").is_err());
    assert!(file("02/01/1970,06:00,long,yes\n").is_err());
}
