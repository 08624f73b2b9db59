//! Intervals of regressions.

use svmo::testing::model::ranked_residuals;
use svmo::testing::runtime::{random, shuffle};
use svmo::{Params, fit};

use crate::common::{clouds, public_sample, wave};

#[test]
fn each_tail_holds_its_share_on_real_sets_with_skewed_errors() {
    const TRAINING_ROWS: usize = 1500;
    for name in ["abalone", "cadata", "cpusmall"] {
        let Some(sample) = public_sample(name, 0) else { return };
        let mut rows = Vec::from_iter(0..sample.y.len());
        shuffle(&mut rows, &mut random(1, 0));
        let (train, test) = (sample.select(&rows[..TRAINING_ROWS]), sample.select(&rows[TRAINING_ROWS..4000]));
        let params =
            Params::new("epsilon-svr").with("scale", true).with("scale-labels", true).with("probability", true);
        let model = fit(&train.data(), &params).unwrap();
        for level in [0.5, 0.9, 0.98] {
            let bounds = model.intervals(&test.data(), level).unwrap();
            let rows = test.y.len() as f64;
            let below =
                bounds.column(1).iter().zip(&test.y).filter(|(lower, label)| label < lower).count() as f64 / rows;
            let above =
                bounds.column(2).iter().zip(&test.y).filter(|(upper, label)| label > upper).count() as f64 / rows;
            // Three standard errors of a share that is estimated on one sample and counted on another.
            let tail = (1.0 - level) / 2.0;
            let slack = 3.0 * (tail * (1.0 - tail) * (1.0 / rows + 1.0 / TRAINING_ROWS as f64)).sqrt();
            println!("{name} at {level}: {below} below, {above} above");
            assert!((below - tail).abs() < slack && (above - tail).abs() < slack);
        }
    }
}

#[test]
fn residuals_count_by_their_weights() {
    assert_eq!(ranked_residuals(&[3.0, 1.0, 2.0], &[0.1; 3]), [1.0, 2.0, 3.0]);
    assert_eq!(ranked_residuals(&[3.0, 1.0, 2.0, 4.0], &[1.0, 6.0, 0.1, 0.1]), [1.0, 1.0, 1.0, 3.0]);
}

#[test]
fn what_cannot_be_promised_is_refused() {
    let data = wave(19, 2, 1).data();
    let model = fit(&data, &Params::new("epsilon-svr").with("probability", true)).unwrap();
    assert!(model.intervals(&data, 0.9).is_ok());
    assert!(model.intervals(&data, 0.91).unwrap_err().to_string().contains("at most 18/20"));
    assert_eq!(model.intervals(&data, 90.0).unwrap_err().code(), "bad-value");
    let others = [fit(&data, &Params::new("epsilon-svr")), fit(&clouds(20, 2, 2, 1.0, 1).data(), &Params::default())];
    assert_eq!(others.map(|model| model.unwrap().intervals(&data, 0.5).unwrap_err().code()), ["no-probabilities"; 2]);
}
