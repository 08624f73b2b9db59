use svmo::testing::io::parse_libsvm_text;
use svmo::testing::runtime::Context;

use crate::{assert_refused, common, encodings, features, read};

#[test]
fn every_form_gives_the_clean_rows() {
    let typed = [
        "# made by: us\n+1 qid:3 1:.5 3:-2 # a:b\n\n-1 qid:4 2:1e1#c\n2\n",
        "1\t3:-2\t1:0.5\n  -1  2:+10.0 \n2.0 1:0\n",
        "1 0:0.5 2:-2\n-1 1:10\n2\n",
        "1\u{a0}1: 0.5 3:\u{2212}2\n\u{feff}-1 2:10\n2\n",
    ];
    for bytes in encodings("1 1:0.5 3:-2\n-1 2:10\n2\n").into_iter().chain(typed.map(Vec::from)) {
        let data = read(&bytes, &[]);
        assert_eq!(features(&data), [[0.5, 0.0, -2.0], [0.0, 10.0, 0.0], [0.0; 3]], "{bytes:?}");
        assert_eq!(data.labels().unwrap(), [1.0, -1.0, 2.0]);
    }
}

#[test]
fn faults_name_their_line_and_token() {
    for (line, expected) in [
        ("1 1:0.5x", "line 3: in '1:0.5x', the value is not a finite number"),
        ("1 1:NaN", "line 3: in '1:NaN'"),
        ("1 1:1e999", "line 3: in '1:1e999'"),
        ("1 1: 2:3", "line 3: in '1:', the value is missing"),
        ("1 1:0,5", "decimal point"),
        ("1 2:1 1:1 2:3", "line 3: the index 2 is repeated"),
        ("1 -1:1", "line 3: in '-1:1', the index must be"),
        ("1 4294967297:1", "from 0 to 2147483647"),
        ("1 0.5 0.7", "line 3: '0.5' has no colon"),
        ("nan 1:1", "line 3: the label 'nan'"),
        ("1,2 1:1", "one label"),
    ] {
        assert_refused(format!("1 1:1\n\n{line}\n-1 1:2\n"), expected);
    }
    assert_refused("", "empty");
    assert_refused("# nothing\n\n", "empty");
    assert_refused("1 1:1\n\0", "line 2 has a zero byte");
    assert_refused(b"PK\x03\x04", "save the sheet as CSV");
}

#[test]
fn rows_need_no_labels_and_a_huge_index_stays_sparse() {
    let data = read("1:1 2000000000:2\n2:1\n", &[]);
    assert_eq!((data.labels(), data.features(), data.feature_rows().stored()), (None, 2_000_000_000, 3));
}

#[test]
fn pieces_join_without_a_seam_on_any_number_of_threads() {
    let table = common::noise(20_000, 3, 1);
    let line =
        |(row, x): (usize, ndarray::ArrayView1<f64>)| format!("{row} 1:{} 2:{:e} 7:{} # a:b\n", x[0], x[1], x[2]);
    let text: String = table.rows().into_iter().enumerate().map(line).collect();
    for threads in [1, 3] {
        let context = Context::new(threads, None);
        let entries = parse_libsvm_text(&text, 0, &context).unwrap();
        assert!(entries.values.iter().eq(&table));
        assert!(entries.labels.into_iter().eq((0..20_000).map(f64::from)));
        assert!(entries.starts.into_iter().eq((0..=60_000).step_by(3)));
        assert_eq!(entries.indices, [1, 2, 7].repeat(20_000));
        let error = parse_libsvm_text(&format!("{text}1 x\n{text}1 y\n"), 5, &context).unwrap_err();
        assert!(error.to_string().starts_with("line 20006: 'x'"), "{error}");
    }
}

#[test]
fn a_public_file_reads_as_a_plain_parser_reads_it() {
    let Some(plain) = common::public_sample("svmguide1", 0) else { return };
    let data = read(common::public_text("svmguide1").unwrap(), &[]);
    assert_eq!(data.feature_rows().to_array(data.features()).unwrap(), plain.x);
    assert_eq!(data.labels().unwrap(), plain.y);
}
