//! Training across ranks, with threads for ranks.

use std::sync::{Barrier, Mutex};

use ndarray::{Array2, s};
use svmo::testing::distributed::{fit_across, predict_across};
use svmo::testing::runtime::{Collective, Context, Ranks};
use svmo::{Data, Ending, Model, Params, Result, fit};

use crate::common::{Sample, clouds, wave};

const MOST_BYTES: usize = 4096;

struct Seat<'a> {
    rank: usize,
    slots: &'a [Mutex<Vec<u8>>],
    barrier: &'a Barrier,
}

impl Collective for Seat<'_> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.slots.len()
    }

    /// So small that most exchanges are split.
    fn most_bytes(&self) -> usize {
        MOST_BYTES
    }

    fn all_gather(&self, message: &[u8]) -> Vec<Vec<u8>> {
        *self.slots[self.rank].lock().unwrap() = message.to_vec();
        self.barrier.wait();
        let messages: Vec<_> = self.slots.iter().map(|slot| slot.lock().unwrap().clone()).collect();
        self.barrier.wait();
        assert!(messages.concat().len() <= MOST_BYTES);
        messages
    }

    fn all_sum(&self, values: &mut [f64]) {
        assert!(size_of_val(values) <= MOST_BYTES);
        *self.slots[self.rank].lock().unwrap() = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        self.barrier.wait();
        values.fill(0.0);
        for slot in self.slots {
            let slot = slot.lock().unwrap();
            values.iter_mut().zip(slot.as_chunks().0).for_each(|(sum, &bytes)| *sum += f64::from_le_bytes(bytes));
        }
        self.barrier.wait();
    }
}

fn on_ranks<R: Send>(size: usize, work: impl Fn(&Ranks, &Context) -> Result<R> + Sync) -> Vec<Result<R>> {
    let slots: Vec<_> = (0..size).map(|_| Mutex::default()).collect();
    let barrier = Barrier::new(size);
    let run = |rank| {
        Ranks::together(&Seat { rank, slots: &slots, barrier: &barrier }, |ranks| work(ranks, &Context::new(1, None)))
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..size).map(|rank| scope.spawn(move || run(rank))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// The model of ranks that hold the rows between successive `cuts`.
fn fit_by_rows(sample: &Sample, cuts: &[usize], params: &Params) -> Model {
    let mut models = on_ranks(cuts.len() - 1, |ranks, context| {
        let own = sample.select(&Vec::from_iter(cuts[ranks.rank()]..cuts[ranks.rank() + 1]));
        fit_across(&own.data(), params, ranks, context)
    });
    let model = models.pop().unwrap().unwrap();
    assert!(models.into_iter().all(|other| other.unwrap().to_bytes() == model.to_bytes()));
    model
}

fn sorted(sample: Sample) -> Sample {
    let mut order = Vec::from_iter(0..sample.y.len());
    order.sort_by(|&a, &b| sample.y[a].total_cmp(&sample.y[b]));
    sample.select(&order)
}

fn values(model: &Model, sample: &Sample) -> Array2<f64> {
    model.decision_values(&sample.data()).unwrap()
}

fn distance(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    (a - b).fold(0.0, |largest, difference| difference.abs().max(largest))
}

#[test]
fn uneven_empty_and_one_class_shards_give_the_model_of_one_process() {
    for (params, sample) in [
        (Params::new("c-svc").with("class-weight", "balanced"), clouds(900, 4, 3, 1.5, 1)),
        (Params::new("c-svc").with("kernel", "linear"), clouds(900, 4, 2, 1.5, 2)),
        (Params::new("epsilon-svr").with("scale", true).with("scale-labels", true), wave(900, 3, 3)),
        (Params::new("nu-svc").with("scale", true), clouds(900, 4, 3, 1.5, 1)),
        (Params::new("nu-svr"), wave(900, 3, 3)),
        (Params::new("one-class").with("nu", 0.2), wave(900, 3, 3)),
        (Params::new("c-svc").with("cache-mb", 0.001), clouds(900, 4, 2, 1.5, 2)),
        (Params::new("nu-svc").with("nu", 0.6), clouds(900, 4, 6, 1.5, 2)),
        (Params::new("l2-svc"), clouds(900, 4, 2, 1.5, 2)),
        (Params::new("c-svc").with("map", "nystrom").with("map-rank", 20), clouds(900, 4, 3, 1.5, 1)),
        (
            Params::new("nu-svc").with("nu", 0.777).with("map", "random-features").with("map-rank", 50),
            clouds(900, 4, 3, 1.5, 1),
        ),
        (Params::new("nu-svr").with("map", "kernel-pca").with("map-rank", 50), wave(900, 3, 3)),
        (Params::new("one-class").with("map", "nystrom").with("map-rank", 50), wave(900, 3, 3)),
        (Params::new("qr-svc").with("map-rank", 30), clouds(900, 4, 3, 1.5, 4)),
        (Params::new("qr-svc").with("map-rank", 30).with("solver", "reflectors"), clouds(900, 4, 2, 1.5, 4)),
    ] {
        let params = params.with("tolerance", 1e-8);
        let sample = sorted(sample);
        let alone = fit(&sample.data(), &params).unwrap();
        // The objective of nu-svc is divided by its squared margin, which is 1 over this cost and is off by up to the gap.
        let within = 1e-8
            * alone.array("equivalent-cost").map_or(1.0, |costs| costs.fold(1.0, |most, cost| (2.0 * cost).max(most)));
        for cuts in [&[0, 450, 900][..], &[0, 0, 1, 200, 900]] {
            let model = fit_by_rows(&sample, cuts, &params);
            assert_eq!(model.report().ending, Ending::Converged);
            assert!((model.report().objective / alone.report().objective - 1.0).abs() < within, "{params:?}");
            assert!(distance(&values(&model, &sample), &values(&alone, &sample)) < 1e-5, "{params:?}");
        }
    }
}

#[test]
fn rows_that_travel_in_several_batches_arrive_in_order() {
    let sample = clouds(300, 1000, 5, 1.5, 9);
    let params = Params::new("c-svc").with("tolerance", 1e-8);
    let alone = fit(&sample.data(), &params).unwrap();
    let model = fit_by_rows(&sample, &[0, 140, 140, 300], &params);
    assert!(distance(&values(&model, &sample), &values(&alone, &sample)) < 1e-5);
}

#[test]
fn row_weights_count_as_in_one_process() {
    let sample = clouds(300, 3, 2, 1.5, 8);
    let weighted = |rows: std::ops::Range<usize>| {
        sample.select(&Vec::from_iter(rows.clone())).data().with_weights(rows.map(|row| (row % 4) as f64))
    };
    let params = Params::new("c-svc").with("scale", true).with("tolerance", 1e-8);
    let alone = fit(&weighted(0..300).unwrap(), &params).unwrap();
    let models = on_ranks(2, |ranks, context| {
        fit_across(&weighted([0..100, 100..300][ranks.rank()].clone())?, &params, ranks, context)
    });
    assert!(distance(&values(models[1].as_ref().unwrap(), &sample), &values(&alone, &sample)) < 1e-5);
}

#[test]
fn probabilities_differ_from_one_process_s_only_by_the_folds() {
    let sample = sorted(clouds(1500, 3, 3, 1.5, 9));
    for params in [
        Params::new("c-svc"),
        // A smaller nu leaves no margin, and with a lower rank the two maps themselves differ too much.
        Params::new("nu-svc").with("nu", 0.9).with("map", "incomplete-cholesky").with("map-rank", 40),
        Params::new("one-class"),
    ] {
        let params = params.with("probability", true);
        let of = |model: Model| model.probabilities(&sample.data()).unwrap();
        let difference =
            of(fit_by_rows(&sample, &[0, 0, 600, 1500], &params)) - of(fit(&sample.data(), &params).unwrap());
        assert!(difference.abs().mean().unwrap() < 0.02, "{params:?}");
    }
}

#[test]
fn a_map_s_traffic_does_not_grow_with_the_rows() {
    let bytes = |rows: u64| {
        let traffic = on_ranks(2, |ranks, context| {
            let own = clouds(rows as usize, 3, 2, 1.5, ranks.rank() as u64).data();
            fit_across(&own, &Params::new("c-svc").with("map", "nystrom").with("map-rank", 30), ranks, context)?;
            Ok(ranks.traffic().bytes)
        });
        *traffic[0].as_ref().unwrap()
    };
    assert!(bytes(20_000) < 2 * bytes(2000));
}

#[test]
fn the_reported_gap_of_a_nested_solve_is_the_gap_in_f64() {
    let sample = clouds(8000, 5, 2, 1.5, 5);
    let cost = 5.0;
    let model = fit_by_rows(&sample, &[0, 3000, 5000, 8000], &Params::new("c-svc").with("cost", cost));
    let expansion = model.expansion().unwrap();
    let mut coefficients = vec![0.0; 8000];
    for (&vector, &value) in expansion.outputs[0].indices.iter().zip(&expansion.outputs[0].values) {
        coefficients[expansion.training_rows[vector as usize] as usize] = value;
    }
    assert!(coefficients.iter().sum::<f64>().abs() < 1e-8);
    let mut rising = f64::INFINITY;
    let mut falling = f64::NEG_INFINITY;
    for ((value, &label), coefficient) in values(&model, &sample).into_iter().zip(&sample.y).zip(coefficients) {
        let sign: f64 = if label == model.classes()[1] { 1.0 } else { -1.0 };
        rising = if coefficient < (sign * cost).max(0.0) { rising.min(value - sign) } else { rising };
        falling = if coefficient > (sign * cost).min(0.0) { falling.max(value - sign) } else { falling };
    }
    assert!(falling - rising <= 1e-3 && (falling - rising - model.report().gap).abs() < 1e-8);
}

#[test]
fn one_ranks_error_is_every_ranks() {
    let sample = clouds(60, 3, 2, 2.0, 6);
    let outcomes = on_ranks(3, |ranks, context| {
        let data = if ranks.rank() == 1 { Data::dense(&sample.x)? } else { sample.data() };
        fit_across(&data, &Params::new("c-svc"), ranks, context)
    });
    for outcome in outcomes {
        assert_eq!(outcome.unwrap_err().to_string(), "rank 1: c-svc needs labels, and the data has none");
    }
    let outcomes = on_ranks(2, |ranks, context| {
        fit_across(&sample.data(), &Params::new("c-svc").with("cost", 1.0 + ranks.rank() as f64), ranks, context)
    });
    assert!(outcomes.into_iter().all(|outcome| outcome.unwrap_err().to_string().contains("different parameters")));
}

#[test]
fn wide_sparse_rows_take_coordinate_descent_across_ranks() {
    let is_kept = |(row, column): (usize, usize)| (row * 31 + column * column * 7 + row * column) % 11 == 0;
    for (method, mut sample) in [
        ("c-svc", clouds(700, 300, 2, 3.0, 21)),
        ("l2-svc", clouds(700, 300, 2, 3.0, 22)),
        ("epsilon-svr", wave(700, 300, 23)),
    ] {
        sample.x.indexed_iter_mut().for_each(|(place, value)| *value *= f64::from(is_kept(place)) / 5.0);
        let sample = sorted(sample);
        let params = Params::new(method).with("kernel", "linear").with("tolerance", 1e-8);
        let alone = fit(&sample.data(), &params).unwrap();
        let routes = on_ranks(2, |ranks, _| {
            let lines = Mutex::new(String::new());
            let log = |line: &str| lines.lock().unwrap().push_str(line);
            fit_across(&sample.data(), &params, ranks, &Context::with_log(1, None, Some(&log)))?;
            Ok(lines.into_inner().unwrap())
        });
        assert!(routes[0].as_ref().unwrap().contains("route: coordinate descent on copies"), "{routes:?}");
        for cuts in [&[0, 350, 700][..], &[0, 0, 1, 200, 300, 400, 700]] {
            let model = fit_by_rows(&sample, cuts, &params);
            assert_eq!(model.report().ending, Ending::Converged);
            assert!(distance(&values(&model, &sample), &values(&alone, &sample)) < 1e-5, "{method}");
        }
    }
}

#[test]
fn qr_svc_is_stationary_for_the_squared_hinge() {
    // At the optimum, f = sum of 2 cost y max(0, 1 - y f) (K + 1); a linear kernel's map of full rank is exact.
    let sample = clouds(300, 4, 2, 1.5, 7);
    let params = Params::new("qr-svc").with("kernel", "linear").with("cost", 3.0).with("tolerance", 1e-18);
    let model = fit(&sample.data(), &params).unwrap();
    let scores = values(&model, &sample);
    let duals = Array2::from_shape_fn((300, 1), |(row, _)| {
        let sign = if sample.y[row] == model.classes()[1] { 1.0 } else { -1.0 };
        6.0 * sign * (1.0 - sign * scores[(row, 0)]).max(0.0)
    });
    assert!(distance(&(sample.x.dot(&sample.x.t()) + 1.0).dot(&duals), &scores) < 1e-4);
}

#[test]
fn the_messages_of_qr_svc_do_not_grow_with_the_rows() {
    let params = Params::new("qr-svc").with("map-rank", 20).with("tolerance", 1e-30).with("max-iterations", 10);
    let [few, many] = [300, 3000].map(|rows| {
        let data = clouds(rows, 4, 2, 1.5, 8).data();
        let traffic = on_ranks(2, |ranks, context| fit_across(&data, &params, ranks, context).map(|_| ranks.traffic()));
        traffic[0].clone().unwrap()
    });
    assert_eq!(few.rounds, many.rounds);
    assert!(few.bytes.abs_diff(many.bytes) < few.bytes / 100, "{few:?} {many:?}");
}

#[test]
fn the_pieces_of_feature_split_add_up_to_the_model_of_one_process() {
    for (method, sample) in [
        ("feature-split", clouds(200, 4, 3, 2.0, 9)),
        ("feature-split-svr", wave(200, 4, 10)),
        ("feature-split-one-class", wave(200, 4, 11)),
    ] {
        let params = Params::new(method).with("nodes", 2).with("map-rank", 40).with("gamma", 0.25);
        let alone = fit(&sample.data(), &params).unwrap();
        let pieces = on_ranks(2, |ranks, context| {
            let columns = sample.x.slice(s![.., 2 * ranks.rank()..2 * ranks.rank() + 2]);
            let data = Data::dense(columns)?.with_labels(sample.y.clone())?;
            let piece = fit_across(&data, &params, ranks, context)?;
            Ok((piece.decision_values(&data)?, predict_across(&piece, &data, ranks)?))
        });
        let [first, second] = [0, 1].map(|rank| pieces[rank].clone().unwrap());
        assert!(distance(&(&first.0 + &second.0), &values(&alone, &sample)) < 1e-10, "{method}");
        let expected = alone.predict(&sample.data()).unwrap();
        assert!(first.1.iter().zip(&expected).all(|(across, alone)| (across - alone).abs() < 1e-10), "{method}");
    }
}

#[test]
fn one_node_with_many_features_approaches_the_exact_machine() {
    let sample = clouds(100, 2, 2, 1.5, 12);
    let exact = fit(&sample.data(), &Params::new("c-svc")).unwrap().report().objective;
    let split = fit(&sample.data(), &Params::new("feature-split").with("nodes", 1).with("map-rank", 4000)).unwrap();
    assert!((split.report().objective / exact - 1.0).abs() < 0.02);
}

#[test]
fn the_node_that_sees_the_label_gets_the_greater_share() {
    let mut sample = clouds(200, 2, 2, 0.0, 13);
    sample.y = sample.x.column(1).mapv(f64::signum).to_vec();
    let model = fit(&sample.data(), &Params::new("feature-split").with("map-rank", 40)).unwrap();
    assert!(model.array("node-shares").unwrap()[(0, 1)] > 0.9);
}

#[test]
fn nodes_that_overlap_can_learn_what_lies_between_them() {
    let mut sample = clouds(300, 2, 2, 0.0, 14);
    sample.y = sample.x.rows().into_iter().map(|row| (row[0] * row[1]).signum()).collect();
    let params = Params::new("feature-split").with("map-rank", 200).with("cost", 10);
    let with = |overlap: f64| {
        crate::common::accuracy(&fit(&sample.data(), &params.clone().with("overlap", overlap)).unwrap(), &sample)
    };
    assert!(with(0.0) < 0.7 && with(1.0) > 0.9);
}
