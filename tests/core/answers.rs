//! What parameters promise: nu, ties, a hard margin, and the labels' units.

use ndarray::{Array2, array};
use svmo::{Data, Ending, Model, Params, ReadOptions, Task, fit};

use crate::common::{Sample, assert_close, clouds, noise, wave};
use crate::warnings::in_units;

#[test]
fn at_most_nu_of_the_training_rows_are_outliers() {
    let repeated = Array2::from_shape_fn((200, 2), |(row, column)| ((row * (column + 1)) % 7) as f64);
    let tables = [noise(200, 4, 1), repeated, noise(200, 2, 2) * 1e-4 + 1e-3];
    let settings = [
        Params::new("one-class"),
        Params::new("one-class").with("gamma", 1000.0),
        Params::new("one-class").with("kernel", "linear"),
        Params::new("one-class").with("map", "nystrom").with("map-rank", 30),
        Params::new("relaxed-one-class"),
        Params::new("feature-split-one-class").with("map-rank", 40),
    ];
    for (table, params) in tables.iter().flat_map(|table| settings.iter().map(move |params| (table, params))) {
        let data = Data::dense(table).unwrap();
        for nu in [1e-9, 0.001, 0.01, 0.1, 0.5, 1.0] {
            let model = fit(&data, &params.clone().with("nu", nu)).unwrap();
            let outliers = model.predict(&data).unwrap().iter().filter(|&&label| label < 0.0).count();
            assert!(outliers as f64 <= (200.0 * nu).ceil(), "{outliers} outliers with nu {nu} and {params:?}");
        }
    }
}

#[test]
fn a_tiny_nu_still_rejects_far_rows_and_ranks_the_rest() {
    let mut table = noise(200, 3, 3);
    table.row_mut(0).fill(0.0);
    let data = Data::dense(&table).unwrap();
    let model = fit(&data, &Params::new("one-class").with("nu", 1e-8).with("probability", true)).unwrap();
    let rows = Data::dense(&array![[0.0, 0.0, 0.0], [9.0, 9.0, 9.0]]).unwrap();
    assert_eq!(model.predict(&rows).unwrap().to_vec(), [1.0, -1.0]);
    assert_eq!(model.most_probable(&rows).unwrap()[1], -1.0);
}

#[test]
fn with_scaled_labels_every_regression_is_the_same_in_any_units() {
    let sample = wave(80, 2, 4);
    for method in svmo::methods().filter(|method| method.task() == Task::Regression) {
        let params = Params::new(method.name()).with("scale-labels", true);
        let predict = |unit: f64| {
            let model = fit(&in_units(&sample, unit), &params).unwrap();
            assert_eq!(model.params().get("tolerance"), Some(&0.001.into()));
            model.predict(&sample.data()).unwrap() / unit
        };
        println!("{}", method.name());
        assert_close(&predict(1e-6), &predict(1e6), 0.02);
    }
}

#[test]
fn scaled_labels_are_standardised_labels() {
    let mut sample = wave(80, 2, 5);
    let params = Params::new("epsilon-svr").with("cost", 3.0).with("tolerance", 1e-9);
    let [mean, deviation] = [ndarray::arr1(&sample.y).mean().unwrap(), ndarray::arr1(&sample.y).std(1.0)];
    let ours = fit(&sample.data(), &params.clone().with("scale-labels", true)).unwrap().predict(&sample.data());
    sample.y.iter_mut().for_each(|label| *label = (*label - mean) / deviation);
    let by_hand = fit(&sample.data(), &params).unwrap().predict(&sample.data()).unwrap() * deviation + mean;
    assert_close(&ours.unwrap(), &by_hand, 1e-6);
}

#[test]
fn a_tied_vote_goes_to_the_greatest_sum_of_values() {
    let train = clouds(90, 2, 5, 2.0, 6).data();
    let rows = Sample { x: noise(4000, 2, 7), y: vec![0.0; 4000] };
    let plain = fit(&train, &Params::default()).unwrap();
    let breaking = fit(&train, &Params::default().with("break-ties", true)).unwrap();
    let breaking = Model::from_bytes(&breaking.to_bytes().unwrap()).unwrap();
    let winner = |values: ndarray::ArrayView1<f64>| {
        let mut totals = [(0, 0.0); 5];
        let pairs = (0..5).flat_map(|first| (first + 1..5).map(move |second| (first, second)));
        for ((first, second), &value) in pairs.zip(values) {
            totals[if value < 0.0 { first } else { second }].0 += 1;
            totals[first].1 -= value;
            totals[second].1 += value;
        }
        (0..5).max_by(|&a, &b| totals[a].partial_cmp(&totals[b]).unwrap()).unwrap() as f64
    };
    let expected = Vec::from_iter(plain.decision_values(&rows.data()).unwrap().rows().into_iter().map(winner));
    assert_eq!(breaking.predict(&rows.data()).unwrap().to_vec(), expected);
    assert_ne!(plain.predict(&rows.data()).unwrap().to_vec(), expected);
    assert!(
        rows.x.rows().into_iter().zip(expected).all(|(row, label)| breaking.predict_row(&row.to_vec()) == Ok(label))
    );
}

#[test]
fn an_infinite_cost_is_a_hard_margin() {
    let data = Data::dense(&array![[0.0], [1.0], [1.001], [3.0]]).unwrap().with_labels([-1.0, -1.0, 1.0, 1.0]).unwrap();
    for cost in [f64::INFINITY.into(), svmo::Value::from("inf")] {
        let model = fit(&data, &Params::default().with("kernel", "linear").with("cost", cost)).unwrap();
        assert_eq!(model.report().ending, Ending::Converged);
        assert_close(&model.array("weights").unwrap(), &[2000.0], 2.0);
    }
}

#[test]
fn long_labels_stay_apart_as_classes_and_are_numbers_to_a_regression() {
    let labels = ["9007199254740993", "9007199254740992", "-12345678901234567890"];
    let lines = |line: &dyn Fn(usize) -> String| String::from_iter((0..12).map(|row| line(row % 3)));
    let table = format!("x,label\n{}", lines(&|class| format!("{class},{}\n", labels[class])));
    for text in [table, lines(&|class| format!("{} 1:{class}\n", labels[class]))] {
        let data = Data::from_bytes(text.as_bytes(), &ReadOptions::default()).unwrap();
        let model = fit(&data, &Params::default().with("cost", 100.0)).unwrap();
        let again = Data::from_bytes(text.as_bytes(), &ReadOptions::for_model(&model)).unwrap();
        let predictions = model.predict(&again).unwrap();
        assert_eq!(Vec::from_iter((0..3).map(|row| model.class_name(predictions[row]).unwrap())), labels);
        assert_eq!(again.labels().unwrap(), predictions.to_vec());

        let regression = fit(&data, &Params::new("epsilon-svr").with("scale-labels", true).with("cost", 9.0)).unwrap();
        assert!(regression.predict_row(&[2.0]).unwrap() < -1e19 && regression.class_name(0.0).is_none());
    }
}

#[test]
fn one_class_ignores_text_labels() {
    let text = format!("x,kind\n{}", String::from_iter((0..20).map(|row| format!("{row},{}\n", ["a", "b"][row % 2]))));
    let data = Data::from_bytes(text.as_bytes(), &ReadOptions::default()).unwrap();
    let model = fit(&data, &Params::new("one-class").with("nu", 0.2)).unwrap();
    let again = Data::from_bytes(text.as_bytes(), &ReadOptions::for_model(&model)).unwrap();
    assert_eq!((model.features(), model.class_name(1.0), again.labels()), (1, None, None));
    assert!(model.evaluate(&data).unwrap().get(svmo::Metric::Accuracy).unwrap() >= 0.8);
}

#[test]
fn a_libsvm_model_of_one_class_imports() {
    let text = "svm_type c_svc\nkernel_type rbf\ngamma 1\nnr_class 1\ntotal_sv 0\nrho\nlabel 7\nnr_sv 0\nSV\n";
    let model = Model::from_bytes(&Model::from_libsvm_text(text).unwrap().to_bytes().unwrap()).unwrap();
    let again = Model::from_libsvm_text(model.to_libsvm_text().unwrap()).unwrap();
    assert_eq!([model, again].map(|model| model.predict_row(&[1.0, 2.0]).unwrap()), [7.0; 2]);
}
