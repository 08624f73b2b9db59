//! The parameter `scale` treats each column by its own values.

use ndarray::{Array2, Axis, array, concatenate, s};
use svmo::{Data, Metric, Model, Params, cross_validate, fit};

use crate::common::{Sample, assert_close, noise, public_sample};

fn scaled() -> Params {
    Params::default().with("scale", true)
}

fn scales(x: &Array2<f64>, params: &Params) -> Array2<f64> {
    let sample = Sample { x: x.clone(), y: (0..x.nrows()).map(|row| (row % 2) as f64).collect() };
    fit(&sample.data(), params).unwrap().array("scales").unwrap()
}

fn one_hot(rows: usize, categories: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, categories), |(row, column)| f64::from(row % categories == column))
}

#[test]
fn each_kind_of_column_has_its_scale_on_any_table() {
    // A measurement, a common flag, mostly zeros, and a constant.
    let x = array![[1.0, 1.0, 0.0, 7.0], [2.0, 1.0, 1.0, 7.0], [3.0, 0.0, 0.0, 7.0], [6.0, 1.0, 7.0, 7.0]];
    let expected = array![[3.0, 0.0, 0.0, 0.0], [(3.0_f64 / 14.0).sqrt(), 1.0, 0.2, 0.0]];
    for others in [0, 4, 400] {
        let table = concatenate![Axis(1), x, one_hot(4, others)];
        assert_close(scales(&table, &scaled()).slice(s![.., ..4]), &expected, 1e-12);
    }
    let all = scales(&x, &scaled().with("standardise-all", true));
    assert_close(all.slice(s![0, ..3]), &[3.0, 0.75, 2.0], 1e-12);
    assert_close(all.slice(s![1, ..3]), x.std_axis(Axis(0), 1.0).recip().slice(s![..3]), 1e-12);
}

#[test]
fn an_irrelevant_category_does_not_undo_scaling() {
    let amounts = (1.5 * noise(1000, 4, 1)).exp();
    let y = amounts.rows().into_iter().map(|row| f64::from(row[0] + row[1] > row[2] + row[3])).collect();
    let sample = Sample { x: concatenate![Axis(1), amounts, one_hot(1000, 12)], y };
    let accuracy = cross_validate(&sample.data(), &scaled(), 3).unwrap().scores.get(Metric::Accuracy).unwrap();
    assert!(accuracy > 0.85, "{accuracy}");
}

#[test]
fn one_class_notices_a_departure_from_a_constant() {
    for constant in [0.0, 1e-6, 40.0] {
        let x = concatenate![Axis(1), noise(200, 1, 1), Array2::from_elem((200, 1), constant)];
        let model = fit(&Data::dense(&x).unwrap(), &scaled().with("method", "one-class").with("nu", 0.1)).unwrap();
        let model = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
        let rows = array![[0.3, constant], [0.3, constant + 5.0]];
        let labels = model.predict(&Data::dense(&rows).unwrap()).unwrap();
        assert_eq!(Vec::from_iter(labels), [1.0, -1.0], "{constant}");
        assert_eq!(model.predict_row(&[0.3, constant + 5.0]).unwrap(), -1.0);
        assert_eq!(model.predict_sparse_row(&[0, 1, 9], &[0.3, constant, 5.0]).unwrap(), -1.0);
    }
}

/// The rivals treat a whole table alike: standardised if it is dense, and otherwise divided by each largest magnitude.
#[test]
fn on_public_data_it_is_no_worse_than_one_rule_for_the_whole_table() {
    let names = [
        "australian",
        "german",
        "ionosphere",
        "dermatology",
        "segment",
        "dna",
        "spambase",
        "optdigits",
        "phishing",
        "reuters.t",
    ];
    let mut total_gain = 0.0;
    for name in names {
        let Some(all) = public_sample(name, 0) else { return };
        let sample = all.select(&Vec::from_iter((0..all.y.len()).step_by(all.y.len().div_ceil(800))));
        let accuracy = |sample: &Sample, params: Params| {
            cross_validate(&sample.data(), &params.with("cost", 10), 5).unwrap().scores.get(Metric::Accuracy).unwrap()
        };
        let rival = if 2 * sample.x.iter().filter(|&&cell| cell != 0.0).count() >= sample.x.len() {
            accuracy(&sample, scaled().with("standardise-all", true))
        } else {
            let largest = sample.x.fold_axis(Axis(0), f64::MIN_POSITIVE, |largest, cell| largest.max(cell.abs()));
            accuracy(&Sample { x: &sample.x / &largest, y: sample.y.clone() }, Params::default())
        };
        let gain = accuracy(&sample, scaled()) - rival;
        // About two standard errors of a difference on 800 rows.
        assert!(gain > -0.02, "{name}: {gain}");
        total_gain += gain;
    }
    // The same for the mean of ten.
    assert!(total_gain / 10.0 > -0.005, "{total_gain}");
}
