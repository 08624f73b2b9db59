//! What a model gives: its arrays, probabilities, single rows and its file.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use svmo::{Error, Model, Params};

use crate::common::{assert_close, clouds};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's guarantees are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_arrays_rebuild_the_decision_values() {
    let sample = clouds(200, 4, 3, 3.0, 1);
    let model = svmo::fit(&sample.data(), &Params::default().with("kernel", "linear")).unwrap();
    let array = |name| model.array(name).unwrap();
    let support: Vec<usize> = array("support-rows").iter().map(|&row| row as usize).collect();
    assert_eq!(array("support-vectors"), sample.select(&support).x);
    assert_eq!(array("support-by-class").sum(), support.len() as f64);
    assert_close(&array("dual-coefficients").dot(&array("support-vectors")), &array("weights"), 1e-12);
    let rebuilt = sample.x.dot(&array("weights").t()) + array("intercepts");
    assert_close(&rebuilt, &model.decision_values(&sample.data()).unwrap(), 1e-12);
    assert!(model.array("weight").unwrap_err().to_string().contains("did you mean 'weights'"));
}

#[test]
fn one_row_agrees_with_the_batch_and_allocates_nothing() {
    let sample = clouds(300, 6, 4, 3.0, 2);
    for (kernel, scale) in [("rbf", false), ("polynomial", true), ("linear", true)] {
        let model = svmo::fit(&sample.data(), &Params::default().with("kernel", kernel).with("scale", scale)).unwrap();
        let batch = model.predict(&sample.data()).unwrap();
        model.predict_row(&[0.5; 6]).unwrap();
        let before = ALLOCATIONS.get();
        for (row, expected) in sample.x.as_slice().unwrap().chunks(6).zip(&batch) {
            assert_eq!(model.predict_row(row).unwrap(), *expected);
            assert_eq!(model.predict_sparse_row(&[0, 1, 2, 3, 4, 5], row).unwrap(), *expected);
        }
        assert_eq!(ALLOCATIONS.get(), before);
    }
}

#[test]
fn probabilities_are_calibrated_seeded_and_agree_with_their_label() {
    for classes in [2, 4] {
        let (train, test) = (clouds(1200, 4, classes, 2.5, 3), clouds(4000, 4, classes, 2.5, 4));
        let probabilities = |seed: i32| {
            let model =
                svmo::fit(&train.data(), &Params::default().with("probability", true).with("seed", seed)).unwrap();
            (model.probabilities(&test.data()).unwrap(), model.most_probable(&test.data()).unwrap(), model)
        };
        let (table, labels, model) = probabilities(1);
        assert!(table == probabilities(1).0 && table != probabilities(2).0);
        let (mut confidence, mut right) = (0.0, 0.0);
        for ((row, label), truth) in table.rows().into_iter().zip(labels).zip(&test.y) {
            let own = row[model.classes().iter().position(|&class| class == label).unwrap()];
            assert!((row.sum() - 1.0).abs() < 1e-9 && row.iter().all(|&other| (0.0..=own).contains(&other)));
            (confidence, right) = (confidence + own / 4000.0, right + f64::from(label == *truth) / 4000.0);
        }
        assert!((confidence - right).abs() < 0.04, "confidence {confidence}, accuracy {right}");
    }
}

#[test]
fn a_file_is_lossless_and_any_damage_is_refused() {
    let (data, folder) = (clouds(30, 2, 3, 3.0, 5).data(), tempfile::tempdir().unwrap());
    let model = svmo::fit(&data, &Params::default().with("probability", true).with("scale", true)).unwrap();
    model.save(folder.path().join("model")).unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    let (loaded, bytes) = (Model::load(folder.path().join("model")).unwrap(), model.to_bytes().unwrap());
    assert_eq!(loaded.probabilities(&data).unwrap(), model.probabilities(&data).unwrap());
    assert_eq!((loaded.to_bytes().unwrap(), loaded.report()), (bytes.clone(), model.report()));
    for at in 0..bytes.len() {
        let mut altered = bytes.clone();
        altered[at] ^= 1 << (at % 8);
        assert!(matches!(Model::from_bytes(&altered), Err(Error::Format(_))), "byte {at} was altered");
        assert!(matches!(Model::from_bytes(&bytes[..at]), Err(Error::Format(_))), "the file was cut at {at}");
    }
}
