//! Microseconds for one row's label, by svmo's C library and by ffsvm: MODEL ROWS FEATURES.
//!
//! MODEL is in LIBSVM's format with indices from 0, as ffsvm needs, and ROWS is raw `f64`, row by row.

use std::ffi::{CString, c_char, c_int, c_void};
use std::hint::black_box;
use std::ptr::null_mut;
use std::time::Instant;

use ffsvm::{DenseSVM, FeatureVector, Label, Predict};

const TURNS: usize = 7;

#[link(name = "svmo")]
unsafe extern "C" {
    fn svmo_model_import_libsvm(path: *const c_char, model: *mut *mut c_void) -> c_int;
    fn svmo_predict_row(
        model: *const c_void,
        features: *const f64,
        count: usize,
        prediction: *mut f64,
        decision_values: *mut f64,
        capacity: usize,
    ) -> c_int;
}

/// Each row's label, and the microseconds for one.
fn time(rows: &[&[f64]], predict: impl FnMut(&&[f64]) -> f64) -> (Vec<f64>, f64) {
    let start = Instant::now();
    let labels = black_box(rows.iter().map(predict).collect());
    (labels, start.elapsed().as_secs_f64() * 1e6 / rows.len() as f64)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model_path, rows_path, features] = &arguments[..] else { return Err("give MODEL ROWS FEATURES".into()) };
    let bytes = std::fs::read(rows_path)?;
    let values: Vec<f64> = bytes.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
    let rows: Vec<&[f64]> = values.chunks_exact(features.parse()?).collect();

    let mut model = null_mut();
    // SAFETY: the path is a C string, and `model` has room for a pointer.
    assert_eq!(unsafe { svmo_model_import_libsvm(CString::new(model_path.as_str())?.as_ptr(), &mut model) }, 0);
    let ours = |row: &&[f64]| {
        let mut label = 0.0;
        // SAFETY: the model is alive, and the row has the length that is passed.
        assert_eq!(unsafe { svmo_predict_row(model, row.as_ptr(), row.len(), &mut label, null_mut(), 0) }, 0);
        label
    };
    let peer =
        DenseSVM::try_from(std::fs::read_to_string(model_path)?.as_str()).map_err(|error| format!("{error:?}"))?;
    let mut vector = FeatureVector::from(&peer);
    let mut theirs = |row: &&[f64]| {
        vector.features().iter_mut().zip(*row).for_each(|(feature, &value)| *feature = value as f32);
        peer.predict_value(&mut vector).expect("the row has the model's width");
        if let Label::Class(label) = vector.label() { f64::from(label) } else { f64::NAN }
    };

    let mut best = [f64::INFINITY; 2];
    for _ in 0..TURNS {
        let turn = [time(&rows, ours), time(&rows, &mut theirs)];
        let agreeing = turn[0].0.iter().zip(&turn[1].0).filter(|(ours, theirs)| ours == theirs).count();
        assert!(agreeing * 100 >= rows.len() * 99, "only {agreeing} of {} labels agree", rows.len());
        best = [best[0].min(turn[0].1), best[1].min(turn[1].1)];
    }
    println!("{} {}", best[0], best[1]);
    Ok(())
}
