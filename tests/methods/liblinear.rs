//! LIBLINEAR's problems and its model files, with its programs as the other side.

use std::fmt::Write;
use std::process::Command;

use svmo::{Data, Ending, Model, Params, fit};

use crate::common::{Sample, assert_close, clouds, wave};

/// A folder with a sample in the file `data`, where LIBLINEAR's programs run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(sample: &Sample) -> Self {
        let (folder, mut text) = (Self(tempfile::tempdir().unwrap()), String::new());
        for (row, label) in sample.x.rows().into_iter().zip(&sample.y) {
            write!(text, "{label}").unwrap();
            row.iter()
                .zip(1..)
                .filter(|entry| *entry.0 != 0.0)
                .for_each(|(value, at)| write!(text, " {at}:{value}").unwrap());
            text.push('\n');
        }
        std::fs::write(folder.0.path().join("data"), text).unwrap();
        folder
    }

    fn model(&self) -> std::path::PathBuf {
        self.0.path().join("model")
    }

    /// Returns what the program printed.
    fn run(&self, program: &str, arguments: &str) -> String {
        let output = Command::new(program).args(arguments.split_whitespace()).current_dir(self.0.path()).output();
        let output = output.expect("these tests need LIBLINEAR's programs");
        assert!(output.status.success(), "{program} {arguments}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn train(&self, options: &str) -> Model {
        self.train_and_report(options).0
    }

    /// With whether LIBLINEAR reached its tolerance before its fixed limit of iterations.
    fn train_and_report(&self, options: &str) -> (Model, bool) {
        let printed = self.run("liblinear-train", &format!("{options} data model"));
        (Model::import_liblinear(self.model()).unwrap(), !printed.contains("reaching max number"))
    }

    /// `liblinear-predict`'s labels; or else its probabilities.
    fn predict(&self, gives_probabilities: bool) -> Vec<f64> {
        self.run("liblinear-predict", &format!("-q -b {} data model out", u8::from(gives_probabilities)));
        let text = std::fs::read_to_string(self.0.path().join("out")).unwrap();
        let lines = text.lines().filter(|line| !line.starts_with("label"));
        lines
            .flat_map(|line| line.split_whitespace().skip(gives_probabilities.into()).map(|word| word.parse().unwrap()))
            .collect()
    }
}

/// About a quarter of the entries, so that the rows are stored as sparse.
fn sparse(mut sample: Sample) -> Sample {
    sample.x.mapv_inplace(|value| if value > 0.7 { value / 2.0 } else { 0.0 });
    sample
}

/// The same numbers are exact in single precision.
fn in_both_precisions(sample: &mut Sample) -> [Data; 2] {
    let singles = sample.x.mapv(|value| value as f32);
    sample.x = singles.mapv(f64::from);
    [sample.data(), Data::dense(&singles).unwrap().with_labels(sample.y.clone()).unwrap()]
}

/// An array of `theirs`, whose classes stand in the order of LIBLINEAR's file, as it would be in the order of `ours`.
fn in_order_of(ours: &Model, theirs: &Model, name: &str) -> Vec<f64> {
    let values = Vec::from_iter(theirs.array(name).unwrap());
    let place = |class: &f64| theirs.classes().iter().position(|own| own == class).unwrap();
    match Vec::from_iter(ours.classes().iter().map(place))[..] {
        [] | [0, 1] => values,
        [1, 0] => values.iter().map(|value| -value).collect(),
        ref places => {
            let by_class = Vec::from_iter(values.chunks(values.len() / places.len()));
            places.iter().flat_map(|&place| by_class[place]).copied().collect()
        }
    }
}

const INTERCEPTS: [(&str, &str, f64); 3] =
    [("", "none", 1.0), ("-B 1", "penalised", 1.0), ("-B 0.3", "penalised", 0.3)];

#[test]
fn each_problem_has_the_weights_of_liblinear() {
    // A squared loss is half the cost times the square.
    let problems = [
        ("-s 3 -w1 2", Params::new("c-svc").with("kernel", "linear").with("cost", 0.02)),
        ("-s 2 -w1 2", Params::new("l2-svc").with("kernel", "linear").with("cost", 0.04)),
        ("-s 5 -w1 2", Params::new("lasso-svc").with("cost", 0.04)),
        ("-s 13 -p 0.2", Params::new("epsilon-svr").with("kernel", "linear").with("cost", 0.02).with("epsilon", 0.2)),
        ("-s 11 -p 0.2", Params::new("l2-svr").with("kernel", "linear").with("cost", 0.04).with("epsilon", 0.2)),
    ];
    for (options, params) in problems {
        let is_regression = options.contains("-p");
        // Few rows go to SMO, and many to the linear routes.
        for (rows, features, classes, is_sparse) in
            [(90, 4, 2, false), (2600, 6, 3, false), (700, 40, 2, true), (700, 300, 10, true)]
        {
            let sample = if is_regression { wave(rows, features, 1) } else { clouds(rows, features, classes, 2.0, 2) };
            let mut sample = if is_sparse { sparse(sample) } else { sample };
            let (both, folder) = (in_both_precisions(&mut sample), Folder::with(&sample));
            for ((bias, intercept, scale), data) in INTERCEPTS.into_iter().zip(both.iter().cycle()) {
                println!("{options} {bias} on {rows} x {features}");
                let (theirs, has_converged) = folder.train_and_report(&format!("{options} {bias} -c 0.02 -e 1e-9"));
                let bound = if has_converged { 2e-4 } else { 2e-3 };
                let mut params =
                    params.clone().with("intercept", intercept).with("intercept-scale", scale).with("tolerance", 1e-8);
                if !is_regression {
                    params =
                        params.with("one-against-rest", true).with("weigh-rest", false).with("class-weight", "1:2");
                }
                let ours = fit(data, &params).unwrap();
                assert_eq!(ours.report().ending, Ending::Converged);
                for name in ["weights", "intercepts"] {
                    assert_close(&ours.array(name).unwrap(), &in_order_of(&ours, &theirs, name), bound);
                }
            }
        }
    }
}

#[test]
fn crammer_singer_has_its_weights_with_a_scaled_intercept() {
    let sample = clouds(200, 5, 11, 3.0, 3);
    for (bias, intercept, scale) in INTERCEPTS {
        let theirs = Folder::with(&sample).train(&format!("-s 4 -e 1e-7 {bias}"));
        let params = Params::new("crammer-singer").with("intercept", intercept).with("intercept-scale", scale);
        let ours = fit(&sample.data(), &params.with("tolerance", 1e-10)).unwrap();
        for name in ["weights", "intercepts"] {
            assert_close(&ours.array(name).unwrap(), &theirs.array(name).unwrap(), 1e-4);
        }
    }
}

#[test]
fn the_lasso_has_exact_zeros_and_a_free_intercept_that_follows_a_shift() {
    let mut sample = clouds(300, 30, 2, 2.0, 4);
    let params = Params::new("lasso-svc").with("cost", 0.05).with("tolerance", 1e-9);
    let near = fit(&sample.data(), &params).unwrap();
    let zeros = near.array("weights").unwrap().iter().filter(|&&weight| weight == 0.0).count();
    assert!((5..29).contains(&zeros), "{zeros} weights are zero");
    let values = near.decision_values(&sample.data()).unwrap();
    // The optimum's residuals sum to zero, which a penalised intercept's would not.
    let residual = |(value, sign): (&f64, &f64)| sign * (1.0 - sign * value).max(0.0);
    assert!(values.iter().zip(&sample.y).map(residual).sum::<f64>().abs() < 1e-6);
    sample.x.column_mut(0).mapv_inplace(|value| value + 1e6);
    assert_close(&fit(&sample.data(), &params).unwrap().decision_values(&sample.data()).unwrap(), &values, 1e-5);
}

#[test]
fn imported_models_predict_as_liblinear_does_and_export_again() {
    for solver in [0, 1, 2, 3, 4, 5, 6, 7, 11, 12, 13] {
        for (classes, bias) in [(2, ""), (2, "-B 2"), (4, "-B 1")] {
            // Reversed, so that LIBLINEAR's order of classes does not ascend.
            let sample = clouds(60, 4, classes, 2.0, 5).select(&Vec::from_iter((0..60).rev()));
            let (folder, data) = (Folder::with(&sample), sample.data());
            let model = folder.train(&format!("-s {solver} {bias}"));
            assert_eq!(model.has_probabilities(), [0, 6, 7].contains(&solver));
            for _ in 0..2 {
                assert_close(&model.predict(&data).unwrap(), &folder.predict(false), 1e-5);
                if model.has_probabilities() {
                    assert_close(&model.probabilities(&data).unwrap(), &folder.predict(true), 1e-5);
                }
                model.export_liblinear(folder.model()).unwrap();
            }
        }
    }
}

#[test]
fn our_models_export_with_their_scaling_or_say_why_not() {
    let linear = |method| Params::new(method).with("kernel", "linear").with("scale", true);
    for (params, classes) in [
        (linear("c-svc"), 2),
        (linear("nu-svc").with("one-against-rest", true), 3),
        (linear("crammer-singer"), 2),
        (linear("weston-watkins"), 3),
        (linear("nu-svr"), 3),
    ] {
        let Sample { x, y } = clouds(60, 4, classes, 2.0, 6);
        let sample = Sample { x: x * 30.0 + 100.0, y };
        let (folder, model) = (Folder::with(&sample), fit(&sample.data(), &params).unwrap());
        model.export_liblinear(folder.model()).unwrap();
        assert_close(&model.predict(&sample.data()).unwrap(), &folder.predict(false), 1e-5);
    }
    let data = clouds(60, 4, 3, 2.0, 6).data();
    let against_rest = linear("c-svc").with("one-against-rest", true);
    for (params, reason) in [
        (Params::default(), "not linear"),
        (linear("c-svc"), "pairs"),
        (against_rest.with("probability", true), "probabilities"),
    ] {
        let refusal = fit(&data, &params).unwrap().export_liblinear("unwritten").unwrap_err();
        assert!(refusal.to_string().contains(reason) && refusal.code() == "cannot-export", "{refusal}");
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_place() {
    let whole = "solver_type L2R_L2LOSS_SVC\nnr_class 2\nlabel 1 -1\nnr_feature 2\nbias -1\nw\n0.5\n-1\n";
    assert_eq!(Model::from_text(whole).unwrap().predict_row(&[1.0, 0.0]).unwrap(), 1.0);
    for (sound, damaged, message) in [
        ("L2R_L2LOSS_SVC", "SGD", "line 1: LIBLINEAR has no solver"),
        ("0.5", "nan", "line 7: a weight is NaN"),
        ("0.5", "0,5", "line 7: \"0,5\" is not a weight"),
        ("0.5\n", "", "without a weight"),
        ("0.5", "1 2", "more weights"),
        ("nr_feature 2", "nr_feature 99999999999", "too short"),
        ("label 1 -1\n", "", "no label"),
        ("bias -1\n", "", "needs solver_type"),
    ] {
        let refusal = Model::from_text(whole.replace(sound, damaged)).unwrap_err();
        assert!(refusal.to_string().contains(message), "{refusal}");
    }
}
