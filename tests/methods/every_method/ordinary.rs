//! Every method on its defaults and on easy data.

use ndarray::{Array2, Axis};
use svmo::testing::data::Rows;
use svmo::testing::frame::Prepared;
use svmo::testing::runtime::Context;
use svmo::{Ending, Error, Method, Metric, Model, Task, cross_validate, fit, fit_with_progress};

use super::{FEATURES, classes, defaults, for_each_method, sample};
use crate::common::{Sample, accuracy, assert_close};

const ROWS: usize = 90;

fn trained(method: &Method) -> Model {
    fit(&sample(method, ROWS, 1).data(), &defaults(method)).unwrap()
}

/// Fresh rows. For one class, every second one is moved far away and labelled an outlier.
fn unseen(method: &Method) -> Sample {
    let mut unseen = sample(method, 200, 2);
    if method.task() == Task::OneClass {
        for (mut row, label) in unseen.x.rows_mut().into_iter().zip(&mut unseen.y).step_by(2) {
            row += 3.0;
            *label = -1.0;
        }
    }
    unseen
}

/// A metric, and a value of it that is clearly better than a constant's.
fn pass_mark(method: &Method) -> (Metric, f64) {
    match method.task() {
        Task::Regression => (Metric::R2, 0.5),
        Task::OneClass => (Metric::Accuracy, 0.65),
        _ => (Metric::Accuracy, 0.8),
    }
}

#[test]
fn beats_a_constant() {
    for_each_method(|method| {
        let (model, (metric, mark)) = (trained(method), pass_mark(method));
        let score = model.evaluate(&unseen(method).data()).unwrap().get(metric).unwrap();
        assert!(score > mark, "{} is {score}", metric.name());
        assert_eq!((model.method(), model.task()), (method.name(), method.task()));
    });
}

#[test]
fn serves_several_classes() {
    for_each_method(|method| {
        if method.task() == Task::Classification {
            let model = fit(&classes(ROWS, 3, 1).data(), &defaults(method)).unwrap();
            assert_eq!(model.classes(), [0.0, 1.0, 2.0]);
            let accuracy = accuracy(&model, &classes(200, 3, 2));
            assert!(accuracy > 0.7, "accuracy is {accuracy}");
            assert_survives_saving(&model, &classes(20, 3, 2));
        }
    });
}

/// Sparse storage whatever the density, which the library's own constructors would not choose.
fn stored_sparsely(x: &Array2<f64>) -> Rows {
    #[derive(serde::Serialize)]
    #[serde(rename_all = "kebab-case")]
    enum Storage {
        Sparse { width: usize, starts: Vec<usize>, columns: Vec<u32>, values: Vec<f64> },
    }
    let (mut starts, mut entries) = (vec![0], (Vec::new(), Vec::new()));
    for row in x.rows() {
        entries.extend((0u32..).zip(row.iter().copied()).filter(|entry| entry.1 != 0.0));
        starts.push(entries.0.len());
    }
    let storage = Storage::Sparse { width: x.ncols(), starts, columns: entries.0, values: entries.1 };
    rmp_serde::from_slice(&rmp_serde::to_vec_named(&storage).unwrap()).unwrap()
}

#[test]
fn sparse_rows_give_what_dense_rows_give() {
    for_each_method(|method| {
        let mut train = sample(method, ROWS, 1);
        train.x.iter_mut().step_by(5).for_each(|value| *value = 0.0);
        let on = |rows: Rows| {
            let mut prepared = Prepared::new(&train.data(), &defaults(method), false).unwrap();
            prepared.job.rows = rows;
            prepared.train(&Context::new(1, None)).unwrap()
        };
        let (dense, sparse) = (on(Rows::from_array(train.x.clone()).unwrap()), on(stored_sparsely(&train.x)));
        let test = unseen(method);
        let columns: Vec<u32> = (0..FEATURES as u32).collect();
        // Sums in another order may stop a solver a step apart, and so move a row that lies on the boundary.
        let differs = |(row, expected): &(ndarray::ArrayView1<f64>, f64)| {
            (sparse.predict_sparse_row(&columns, &row.to_vec()).unwrap() - expected).abs() > 0.02
        };
        let different = test.x.rows().into_iter().zip(dense.predict(&test.data()).unwrap()).filter(differs).count();
        assert!(different <= 2, "{different} predictions differ");
    });
}

fn assert_survives_saving(model: &Model, test: &Sample) {
    let bytes = model.to_bytes().unwrap();
    let loaded = Model::from_bytes(&bytes).unwrap();
    let bits = |model: &Model| model.decision_values(&test.data()).unwrap().mapv(f64::to_bits);
    assert_eq!(bits(&loaded), bits(model));
    assert!(loaded.to_bytes().unwrap() == bytes, "saving again gives other bytes");
    for name in model.array_names() {
        assert_eq!(loaded.array(name).unwrap().mapv(f64::to_bits), model.array(name).unwrap().mapv(f64::to_bits));
    }
}

#[test]
fn survives_saving_bit_for_bit() {
    for_each_method(|method| assert_survives_saving(&trained(method), &unseen(method)));
}

#[test]
fn one_seed_gives_one_model_on_any_threads() {
    for_each_method(|method| {
        let train = if method.task() == Task::Classification { classes(ROWS, 3, 1) } else { sample(method, ROWS, 1) };
        let on = |threads: usize| {
            let context = Context::new(threads, None).sharing_every_loop();
            let prepared = Prepared::new(&train.data(), &defaults(method).with("seed", 7), false).unwrap();
            prepared.train(&context).unwrap().to_bytes().unwrap()
        };
        assert!(on(1) == on(2), "the models differ");
    });
}

#[test]
fn gives_probabilities() {
    for_each_method(|method| {
        let model = fit(&sample(method, 60, 1).data(), &defaults(method).with("probability", true)).unwrap();
        if method.task() == Task::Regression {
            return assert!(model.array("laplace-scale").unwrap()[(0, 0)] > 0.0);
        }
        let test = unseen(method);
        let probabilities = model.probabilities(&test.data()).unwrap();
        assert!(probabilities.iter().all(|probability| (0.0..=1.0).contains(probability)));
        assert_close(&probabilities.sum_axis(Axis(1)), &vec![1.0; test.y.len()], 1e-9);
        let of_truth = test.y.iter().enumerate().map(|(row, &label)| probabilities[(row, usize::from(label > 0.0))]);
        let mean = of_truth.sum::<f64>() / test.y.len() as f64;
        assert!(mean > 0.6, "the true class has the mean probability {mean}");
    });
}

#[test]
fn cross_validates() {
    for_each_method(|method| {
        let outcome = cross_validate(&sample(method, ROWS, 1).data(), &defaults(method), 3).unwrap();
        // With one class all these rows are normal, and a method may reject half of them by design.
        let (metric, mark) = if method.task() == Task::OneClass { (Metric::Accuracy, 0.3) } else { pass_mark(method) };
        let score = outcome.scores.get(metric).unwrap();
        assert!(score > mark, "{} is {score}", metric.name());
    });
}

#[test]
fn can_be_cancelled() {
    for_each_method(|method| match fit_with_progress(&sample(method, ROWS, 1).data(), &defaults(method), |_| false) {
        Ok(model) => assert_eq!(model.report().ending, Ending::Cancelled),
        Err(error) => assert_eq!(error, Error::Cancelled),
    });
}

#[test]
fn keeps_a_time_limit() {
    for_each_method(|method| {
        let model = fit(&sample(method, ROWS, 1).data(), &defaults(method).with("time-limit", 1e-9)).unwrap();
        let report = model.report();
        // A direct solve has nowhere to stop, and must then give its whole answer.
        if report.ending != Ending::TimeLimit {
            assert!(report.iterations <= 1, "{report:?}");
            assert_eq!(report, trained(method).report());
        }
    });
}
