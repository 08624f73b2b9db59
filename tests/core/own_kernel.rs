//! A kernel that the caller computes, against the same kernel given as a matrix.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ndarray::Array2;
use svmo::{Data, Error, Model, Params, Search, Task, cross_validate, fit, tune};

use crate::common::{Sample, assert_close, clouds, wave};

fn matrix(sample: &Sample) -> Array2<f64> {
    let x = &sample.x;
    Array2::from_shape_fn((x.nrows(), x.nrows()), |(row, other)| {
        (-0.3 * (&x.row(row) - &x.row(other)).pow2().sum()).exp()
    })
}

/// It counts its values, and fails once they pass `most`.
fn computed(sample: &Sample, most: usize) -> (Data, Arc<AtomicUsize>) {
    let matrix = matrix(sample);
    let count = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&count);
    let caller = std::thread::current().id();
    let data = Data::from_kernel(matrix.dim(), move |rows, columns, values| {
        assert_eq!(std::thread::current().id(), caller);
        if counter.fetch_add(values.len(), Relaxed) >= most {
            return Err(Error::Io("the graph is gone".into()));
        }
        for (place, value) in values.iter_mut().enumerate() {
            *value = matrix[(rows[place / columns.len()], columns[place % columns.len()])];
        }
        Ok(())
    });
    (data.unwrap().with_labels(sample.y.clone()).unwrap(), count)
}

#[test]
fn every_method_gives_the_model_of_the_whole_matrix() {
    for method in svmo::methods() {
        let sample = if method.task() == Task::Classification { clouds(45, 3, 3, 3.0, 1) } else { wave(45, 3, 1) };
        let whole = Data::dense(&matrix(&sample)).unwrap().with_labels(sample.y.clone()).unwrap();
        let (own, _) = computed(&sample, usize::MAX);
        println!("{}", method.name());
        let params = Params::new(method.name());
        let Ok(expected) = fit(&whole, &params.clone().with("kernel", "precomputed")) else {
            assert!(fit(&own, &params).is_err(), "{}", method.name());
            continue;
        };
        let model = Model::from_bytes(&fit(&own, &params).unwrap().to_bytes().unwrap()).unwrap();
        assert_close(&model.decision_values(&own).unwrap(), &model.decision_values(&whole).unwrap(), 1e-9);
        // Their searches are not convex, so rounding decides which local optimum they find.
        if !["arrangement-svc", "svm-tree"].contains(&method.name()) {
            assert_close(&model.decision_values(&whole).unwrap(), &expected.decision_values(&whole).unwrap(), 0.02);
        }
    }
}

#[test]
fn an_easy_fit_asks_for_a_fraction_of_the_matrix() {
    let (data, count) = computed(&clouds(3000, 2, 2, 6.0, 2), usize::MAX);
    fit(&data, &Params::default().with("threads", 2)).unwrap();
    assert!(count.load(Relaxed) < 3000 * 3000 / 2, "{count:?}");
}

#[test]
fn the_callback_s_error_ends_any_work_wherever_it_comes() {
    let sample = clouds(60, 3, 3, 3.0, 3);
    let params = Params::default().with("probability", true);
    let model = fit(&computed(&sample, usize::MAX).0, &params).unwrap();
    type Work<'a> = &'a dyn Fn(&Data) -> svmo::Result<()>;
    let works: [Work; 4] = [
        &|data| fit(data, &params).map(drop),
        &|data| cross_validate(data, &params, 3).map(drop),
        &|data| tune(data, &params, &Search::default().over("cost", [1.0, 10.0])).map(drop),
        &|data| model.probabilities(data).map(drop),
    ];
    for work in works {
        let (data, count) = computed(&sample, usize::MAX);
        work(&data).unwrap();
        for most in [0, count.load(Relaxed) / 3] {
            assert!(work(&computed(&sample, most).0).unwrap_err().to_string().ends_with("the graph is gone"));
        }
    }
    let forgetful = Data::from_kernel((60, 60), |_, _, _| Ok(())).unwrap().with_labels(sample.y).unwrap();
    assert!(fit(&forgetful, &params).unwrap_err().to_string().contains("(counting from 1) is NaN"));
}

#[test]
fn no_number_of_threads_puts_the_callback_on_a_worker() {
    let (data, _) = computed(&clouds(900, 3, 3, 1.0, 1), usize::MAX);
    let on_axis = Search::default().over("threads", [4, 2]).over("cost", [1, 10]);
    assert_eq!(tune(&data, &Params::default(), &on_axis).unwrap().scores.len(), 4);
    let params = Params::default().with("threads", 4);
    assert!(cross_validate(&data, &params, 3).is_ok() && fit(&data, &params).unwrap().predict(&data).is_ok());
}
