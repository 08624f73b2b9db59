//! One against the rest, beside each class's own binary fit.

use svmo::{Data, Ending, Params, Task, fit};

use crate::common::{Sample, accuracy, assert_close, clouds};

fn weighted(sample: &Sample) -> Data {
    sample.data().with_weights((0..sample.y.len()).map(|row| 0.5 + (row % 4) as f64)).unwrap()
}

fn assert_is_each_class_alone(sample: &Sample, params: &Params, tolerance: f64) {
    let model = fit(&weighted(sample), &params.clone().with("one-against-rest", true)).unwrap();
    let values = model.decision_values(&sample.data()).unwrap();
    assert_eq!(values.ncols(), model.classes().len());
    for (&class, own) in model.classes().iter().zip(values.columns()) {
        let binary = Sample { y: sample.y.iter().map(|&label| f64::from(label == class)).collect(), ..sample.clone() };
        let alone = fit(&weighted(&binary), params).unwrap();
        let expected = alone.decision_values(&sample.data()).unwrap();
        assert_close(&own.to_vec(), &expected, tolerance);
    }
}

#[test]
fn every_binary_classifier_takes_it() {
    let sample = clouds(45, 6, 3, 6.0, 1);
    let mut served = 0;
    for method in svmo::methods().filter(|method| method.task() == Task::Classification) {
        if method.parameters().iter().any(|parameter| parameter.name() == "weigh-rest") {
            println!("{}", method.name());
            let params = Params::new(method.name());
            let params = match method.name() {
                "matrix-svc" => params.with("matrix-shape", "3,2"),
                "nu-svc" => params.with("nu", 0.3),
                _ => params,
            };
            assert_is_each_class_alone(&sample, &params, 0.02);
            served += 1;
        }
    }
    assert!(served >= 15, "only {served} methods take it");
}

#[test]
fn classes_that_share_their_sweeps_or_kernel_values_get_their_own_functions() {
    let mut sparse = clouds(660, 120, 11, 6.0, 2);
    sparse.x.mapv_inplace(|value| if value > 1.0 { value / 4.0 } else { 0.0 });
    for method in ["c-svc", "l2-svc"] {
        for intercept in ["free", "penalised", "none"] {
            let params = Params::new(method).with("kernel", "linear").with("intercept", intercept);
            assert_is_each_class_alone(&sparse, &params.with("tolerance", 1e-7), 1e-4);
        }
    }
    assert_is_each_class_alone(&clouds(300, 40, 4, 3.0, 3), &Params::default().with("tolerance", 1e-7), 1e-4);
    let mapped = Params::default().with("map", "nystrom").with("map-rank", 10).with("tolerance", 1e-7);
    assert_is_each_class_alone(&clouds(600, 4, 3, 3.0, 4), &mapped, 1e-4);
}

#[test]
fn it_has_probabilities_and_a_search_and_keeps_to_a_time_limit() {
    let (train, test) = (clouds(300, 5, 5, 5.0, 5), clouds(500, 5, 5, 5.0, 6));
    let params = Params::default().with("one-against-rest", true);
    let model = fit(&train.data(), &params.clone().with("probability", true)).unwrap();
    let probabilities = model.probabilities(&test.data()).unwrap();
    let confidence =
        probabilities.rows().into_iter().map(|row| row.fold(0.0, |most, &own| own.max(most))).sum::<f64>() / 500.0;
    assert!((confidence - accuracy(&model, &test)).abs() < 0.06 && confidence > 0.6, "{confidence}");

    let tuned = svmo::tune(&train.data(), &params, &svmo::Search::default()).unwrap();
    assert!(tuned.model.outputs() == 5 && accuracy(&tuned.model, &test) > accuracy(&model, &test) - 0.03);
    for kernel in ["rbf", "linear"] {
        let hurried = fit(&train.data(), &params.clone().with("kernel", kernel).with("time-limit", 1e-9)).unwrap();
        assert_eq!((hurried.report().ending, hurried.outputs()), (Ending::TimeLimit, 5));
    }
}

#[test]
fn pairs_of_many_classes_on_wide_rows_get_a_warning_unless_they_were_chosen() {
    let data = clouds(40, 1000, 10, 30.0, 7).data();
    let linear = Params::default().with("kernel", "linear");
    let is_warned = |params: Params| fit(&data, &params).unwrap().warning_codes().contains(&"pairs-of-wide-rows");
    assert!(is_warned(linear.clone()) && !is_warned(Params::default()));
    assert!(
        !is_warned(linear.clone().with("one-against-rest", true)) && !is_warned(linear.with("one-against-rest", false))
    );
}
