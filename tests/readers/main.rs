//! Data files as users have them.

#[path = "../common/mod.rs"]
mod common;
mod for_model;
mod formats;
mod guesses;
mod in_memory;
mod libsvm_text;
mod pieces;
mod remembered;
mod shapes;
mod tables;
mod values;

use svmo::{Data, ReadOptions};

type Options<'a> = &'a [(&'a str, &'a str)];

fn attempt(bytes: impl AsRef<[u8]>, options: Options) -> svmo::Result<Data> {
    let options = options.iter().try_fold(ReadOptions::default(), |all, (name, value)| all.with(name, value))?;
    Data::from_bytes(bytes.as_ref(), &options)
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, options: Options) -> Data {
    attempt(bytes, options).unwrap()
}

fn features(data: &Data) -> Vec<Vec<f64>> {
    let table = data.feature_rows().to_array(data.features()).unwrap();
    table.rows().into_iter().map(|row| row.to_vec()).collect()
}

fn class_names(data: &Data) -> Vec<&str> {
    data.labels().unwrap().iter().map(|&label| data.class_name(label).unwrap()).collect()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
    let message = attempt(bytes, &[]).expect_err(expected).to_string();
    assert!(message.contains(expected), "'{message}' does not say '{expected}'");
}

#[track_caller]
fn assert_noted(data: &Data, expected: &str) {
    assert!(data.notes().iter().any(|note| note.contains(expected)), "{:?} do not say '{expected}'", data.notes());
}

/// The same text as various systems save it.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut forms = Vec::new();
    for text in [text, &marked] {
        forms.push(text.as_bytes().to_vec());
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    forms.extend(["\r\n", "\r", "\r\r\n", "\n\n"].map(|ending| text.replace('\n', ending).into_bytes()));
    forms.extend([text.trim_end().into(), format!("{text}\x1a").into_bytes()]);
    forms
}

#[test]
fn damaged_files_give_data_or_an_error_that_is_one_safe_line() {
    use rand::Rng;
    let pieces =
        ["\"", ",", ";", "\t", "\n", ":", " ", "#", "-", ".", "é", "\x1b", "0", "99999999999", "1e999", "sep=", "\r"];
    let mut random = common::random(5);
    let mut outcomes = [0, 0];
    for clean in ["1 1:0.5 3:2\n-1 2:1\n1 0:4\n", "a,b,y\n1,u,p\n2.5,v,q\n3,u,p\n"].into_iter().cycle().take(6000) {
        let mut bytes = clean.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let start = random.random_range(0..=bytes.len());
            let end = bytes.len().min(start + random.random_range(0..9));
            bytes.splice(start..end, pieces[random.random_range(0..pieces.len())].bytes());
        }
        let result = attempt(&bytes, &[]);
        outcomes[usize::from(result.is_ok())] += 1;
        match result {
            Ok(data) => assert!(data.labels().is_none_or(|labels| labels.len() == data.rows())),
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
