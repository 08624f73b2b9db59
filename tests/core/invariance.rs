//! What must not change a model.

use ndarray::Array2;
use svmo::{Data, Model, Params};

use crate::common::{Sample, assert_close, clouds, wave};

fn values(model: &Model, sample: &Sample) -> Array2<f64> {
    model.decision_values(&sample.data()).unwrap()
}

fn tight(method: &str) -> Params {
    Params::new(method).with("tolerance", 1e-9)
}

#[test]
fn threads_and_cache_size() {
    let cases = [
        (clouds(5000, 4, 2, 2.0, 1), Params::default()),
        (clouds(2400, 40, 3, 3.0, 2), Params::default().with("probability", true)),
        (wave(1500, 3, 3), Params::new("nu-svr")),
        (clouds(20_000, 30, 2, 2.0, 4), Params::default().with("kernel", "linear")),
    ];
    for (sample, params) in cases {
        let bytes = |threads: i32, cache: f64| {
            let params = params.clone().with("threads", threads).with("cache-mb", cache);
            svmo::fit(&sample.data(), &params).unwrap().to_bytes().unwrap()
        };
        let alone = bytes(1, 500.0);
        assert!(bytes(2, 1.0) == alone && bytes(5, 0.01) == alone);
    }
}

#[test]
fn weight_zero_removes_a_row_and_weight_two_repeats_it() {
    let weights = || (0..150).map(|row| (row % 5 % 3) as f64);
    let rows: Vec<usize> = weights().enumerate().flat_map(|(row, weight)| vec![row; weight as usize]).collect();
    for method in ["c-svc", "nu-svc", "one-class", "epsilon-svr", "nu-svr"] {
        let sample = if method.ends_with("svr") { wave(150, 3, 4) } else { clouds(150, 3, 3, 2.0, 4) };
        let params = tight(method).with("scale", true);
        let weighted = svmo::fit(&sample.data().with_weights(weights()).unwrap(), &params).unwrap();
        let repeated = svmo::fit(&sample.select(&rows).data(), &params).unwrap();
        assert_close(&values(&weighted, &sample), &values(&repeated, &sample), 1e-6);
    }
}

#[test]
fn class_weights_are_row_weights() {
    let sample =
        clouds(300, 3, 2, 2.0, 5).select(&(0..300).filter(|row| row % 2 == 0 || row % 6 == 1).collect::<Vec<_>>());
    let params = tight("c-svc").with("gamma", 0.5);
    let by_row = sample.data().with_weights(sample.y.iter().map(|&label| if label > 0.0 { 2.0 } else { 2.0 / 3.0 }));
    let expected = values(&svmo::fit(&by_row.unwrap(), &params).unwrap(), &sample);
    for text in ["balanced", "+1:2, -1:0.6666666666666666", "0.6666666666666666,2"] {
        let model = svmo::fit(&sample.data(), &params.clone().with("class-weight", text)).unwrap();
        assert_close(&values(&model, &sample), &expected, 1e-6);
    }
}

#[test]
fn the_order_of_the_rows() {
    let sample = clouds(200, 3, 4, 3.0, 6);
    let reversed = sample.select(&(0..200).rev().collect::<Vec<_>>());
    let [one, other] = [&sample, &reversed].map(|sample| svmo::fit(&sample.data(), &tight("c-svc")).unwrap());
    assert_eq!((one.classes(), other.classes()), (&[0.0, 1.0, 2.0, 3.0][..], &[0.0, 1.0, 2.0, 3.0][..]));
    assert_close(&values(&one, &sample), &values(&other, &sample), 1e-6);
}

#[test]
fn the_form_of_the_data_and_the_size_of_its_indices() {
    let mut sample = clouds(200, 12, 2, 4.0, 7);
    sample.x.mapv_inplace(|value| if value > 0.7 { f64::from(value as f32) } else { 0.0 });
    let lanes = |table: ndarray::ArrayView2<f64>, spacing: usize| {
        let (mut starts, mut entries) = (vec![0], (Vec::new(), Vec::new()));
        for lane in table.rows() {
            entries.extend(
                lane.iter().enumerate().filter(|entry| *entry.1 != 0.0).map(|(at, &value)| (at * spacing, value)),
            );
            starts.push(entries.0.len());
        }
        (starts, entries.0, entries.1)
    };
    let (by_row, by_column) = (lanes(sample.x.view(), 1), lanes(sample.x.t(), 1));
    let far = lanes(sample.x.view(), 190_000_000);
    let forms = [
        Data::dense(&sample.x.mapv(|value| value as f32)),
        Data::dense(sample.x.t().as_standard_layout().t()),
        Data::csr((200, 12), &by_row.0, &by_row.1, &by_row.2),
        Data::csc((200, 12), &by_column.0, &by_column.1, &by_column.2),
        Data::csr((200, i32::MAX as usize), &far.0, &far.1, &far.2),
    ];
    let forms = forms.map(|data| data.unwrap().with_labels(sample.y.clone()).unwrap());
    for params in [tight("c-svc"), tight("c-svc").with("kernel", "linear").with("scale", true)] {
        let expected = values(&svmo::fit(&sample.data(), &params).unwrap(), &sample);
        for data in &forms {
            assert_close(&svmo::fit(data, &params).unwrap().decision_values(data).unwrap(), &expected, 1e-6);
        }
    }
}

#[test]
fn units_when_gamma_is_the_default_or_features_are_scaled() {
    let mut sample = clouds(200, 3, 2, 2.0, 8);
    sample.x.column_mut(2).fill(7.0);
    for (factors, scale) in [([1e3; 3], false), ([1e-4, 1e5, 3.0], true)] {
        let changed = Sample { x: &sample.x * &ndarray::arr1(&factors) + 5.0, y: sample.y.clone() };
        let [one, other] = [&sample, &changed]
            .map(|sample| values(&svmo::fit(&sample.data(), &tight("c-svc").with("scale", scale)).unwrap(), sample));
        assert_close(&one, &other, 1e-6);
    }
}
