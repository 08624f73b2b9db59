//! LIBSVM's model files, with LIBSVM's programs as the other side.

#[path = "../common/mod.rs"]
mod common;

use std::fmt::Write;
use std::process::Command;

use common::{Sample, assert_close, clouds, wave};
use ndarray::{Axis, concatenate};
use rand::Rng;
use svmo::testing::frame::{Fit, Prepared};
use svmo::testing::io::libsvm_model::{self, General};
use svmo::testing::model::{Calibration, LinearBank, Rule};
use svmo::{Data, Model, Params, Report, Task, fit};

/// A folder with a sample in the file `data`, where LIBSVM's programs run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(sample: &Sample) -> Self {
        let (folder, mut text) = (Self(tempfile::tempdir().unwrap()), String::new());
        for (row, label) in sample.x.rows().into_iter().zip(&sample.y) {
            write!(text, "{label}").unwrap();
            row.iter().zip(1..).for_each(|(value, index)| write!(text, " {index}:{value}").unwrap());
            text.push('\n');
        }
        std::fs::write(folder.0.path().join("data"), text).unwrap();
        folder
    }

    fn model(&self) -> std::path::PathBuf {
        self.0.path().join("model")
    }

    fn run(&self, program: &str, arguments: &str) {
        let status = Command::new(program).args(arguments.split(' ')).current_dir(self.0.path()).status();
        assert!(status.expect("these tests need LIBSVM's programs").success(), "{program} {arguments}");
    }

    /// `svm-predict`'s numbers, less the first `skipped` of each line.
    fn predict(&self, probability: u8, skipped: usize) -> Vec<f64> {
        self.run("svm-predict", &format!("-q -b {probability} data model out"));
        let text = std::fs::read_to_string(self.0.path().join("out")).unwrap();
        let lines = text.lines().filter(|line| !line.starts_with("label"));
        lines.flat_map(|line| line.split(' ').skip(skipped).map(|word| word.parse().unwrap())).collect()
    }

    fn assert_agrees_with(&self, model: &Model, data: &Data) {
        assert_close(&model.predict(data).unwrap(), &self.predict(0, 0), 1e-9);
        if model.has_probabilities() {
            assert_close(&model.probabilities(data).unwrap(), &self.predict(1, 1), 1e-5);
        }
    }
}

fn sample_for(task: Task) -> Sample {
    match task {
        // Reversed, so that LIBSVM's order of classes does not ascend.
        Task::Classification => clouds(90, 4, 3, 3.0, 1).select(&(0..90).rev().collect::<Vec<_>>()),
        _ => wave(80, 4, 2),
    }
}

#[test]
fn imported_models_predict_as_libsvm_does() {
    let tasks = [Task::Classification, Task::Classification, Task::OneClass, Task::Regression, Task::Regression];
    for (svm_type, task) in tasks.into_iter().enumerate() {
        let sample = sample_for(task);
        let folder = Folder::with(&sample);
        for kernel in 0..4 {
            let probability = u8::from(task != Task::OneClass);
            folder.run("svm-train", &format!("-q -s {svm_type} -t {kernel} -r 0.2 -b {probability} data model"));
            let model = Model::import_libsvm(folder.model()).unwrap();
            folder.assert_agrees_with(&Model::from_bytes(&model.to_bytes().unwrap()).unwrap(), &sample.data());

            let (original, mut rewritten) = (std::fs::read(folder.model()).unwrap(), Vec::new());
            let (machine, vectors) = libsvm_model::read(&original).unwrap();
            libsvm_model::write(&mut rewritten, &machine, &vectors.rows(), 8).unwrap();
            assert_eq!(String::from_utf8(rewritten), String::from_utf8(original));
        }
    }
}

#[test]
fn libsvm_predicts_the_same_from_exported_models() {
    for method in ["c-svc", "nu-svc", "l2-svc", "ls-svc", "proximal-svc", "one-class", "epsilon-svr", "nu-svr"] {
        let task = svmo::method(method).unwrap().task();
        let sample = sample_for(task);
        let folder = Folder::with(&sample);
        for kernel in ["linear", "polynomial", "rbf"] {
            let params = Params::new(method).with("kernel", kernel).with("probability", task != Task::OneClass);
            let model = fit(&sample.data(), &params).unwrap();
            model.export_libsvm(folder.model()).unwrap();
            folder.assert_agrees_with(&model, &sample.data());
        }
    }
}

#[test]
fn a_linear_model_takes_its_scaling_into_the_file() {
    let mut sample = sample_for(Task::Classification);
    sample.x = sample.x * 30.0 + 100.0;
    sample.x.column_mut(1).fill(7.0);
    let folder = Folder::with(&sample);
    for method in ["c-svc", "ls-svc", "epsilon-svr"] {
        let model = fit(&sample.data(), &Params::new(method).with("kernel", "linear").with("scale", true)).unwrap();
        model.export_libsvm(folder.model()).unwrap();
        folder.assert_agrees_with(&model, &sample.data());
    }
}

#[test]
fn an_output_for_each_class_becomes_a_difference_for_each_pair() {
    let sample = sample_for(Task::Classification);
    let (folder, data) = (Folder::with(&sample), sample.data());
    let mut fit = Fit::new(LinearBank::new(common::noise(4, 3, 6), vec![0.1, -0.2, 0.3]), Report::default());
    (fit.rule, fit.calibration) =
        (Some(Rule::Argmax), Some(Calibration::Softmax { sharpness: 0.7, offsets: vec![0.4, -0.3, 0.1] }));
    let model = Prepared::new(&data, &Params::default(), false).unwrap().finish(fit).unwrap();
    model.export_libsvm(folder.model()).unwrap();
    assert_close(&model.predict(&data).unwrap(), &folder.predict(0, 0), 0.0);
    // LIBSVM couples the pairs only roughly.
    assert_close(&model.probabilities(&data).unwrap(), &folder.predict(1, 1), 0.01);
}

#[test]
fn precomputed_kernels_and_density_marks_survive_a_round_trip() {
    let x = clouds(60, 3, 2, 2.0, 3).x;
    let data = Data::dense(&x.dot(&x.t()).mapv(|product| (product + 1.0).powi(2))).unwrap();
    let model = fit(&data, &Params::new("one-class").with("kernel", "precomputed").with("probability", true)).unwrap();
    let copy = Model::from_libsvm_text(model.to_libsvm_text().unwrap()).unwrap();
    assert_eq!(copy.decision_values(&data), model.decision_values(&data));
    assert_eq!(copy.probabilities(&data), model.probabilities(&data));
}

#[test]
fn a_refusal_to_export_says_why() {
    let mut sample = clouds(20, 2, 2, 3.0, 4);
    let refusal = |sample: &Sample, params| fit(&sample.data(), &params).unwrap().to_libsvm_text().unwrap_err();
    assert!(refusal(&sample, Params::default().with("scale", true)).to_string().contains("scales its features"));
    sample.y.iter_mut().for_each(|label| *label /= 2.0);
    assert!(refusal(&sample, Params::default()).to_string().contains("the label -0.5 is not"));
}

const SMALL: &str = "svm_type c_svc\nkernel_type rbf\ngamma 0.5\nnr_class 2\ntotal_sv 2\nrho 0\nlabel 7 3\nnr_sv 1 1\n\
                     SV\n1 1:1 2:1 \n-1 1:-1 \n";

#[test]
fn an_imported_model_takes_crlf_and_wider_data() {
    let model = Model::from_libsvm_text(SMALL.replace('\n', "\r\n")).unwrap();
    let x = ndarray::array![[1.0, 1.0], [-1.0, 0.0]];
    let wider = Data::dense(&concatenate![Axis(1), x, x]).unwrap();
    assert_eq!(model.predict(&wider).unwrap().to_vec(), [7.0, 3.0]);
    assert!(model.predict_row(&[1.0]).is_err());
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    for (good, bad, message) in [
        ("rho 0", "rho nan", "line 6: 'nan' is not a valid value of rho"),
        ("gamma 0.5", "width 3", "line 3: 'width' is not a key"),
        ("gamma 0.5\n", "", "line 8: the header lacks gamma"),
        ("nr_class 2\n", "", "line 5: rho comes before nr_class"),
        ("nr_class 2", "nr_class 2000000000", "line 7: 'label' is not a valid value of rho"),
        ("nr_sv 1 1", "nr_sv 1 2", "line 9: nr_sv adds up to 3"),
        ("1:1 2:1", "2:1 1:1", "line 10: the index 1 is repeated or out of order"),
        ("-1 1:-1", "1:-1", "line 11: expected a coefficient"),
        ("-1 1:-1 \n", "", "line 10: the model is cut short"),
        ("-1 1:-1 \n", "-1 1:-1 \n1 1:2\n", "line 12: there are more support vectors"),
    ] {
        let error = Model::from_libsvm_text(SMALL.replace(good, bad)).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn numbers_are_shown_as_printf_shows_them() {
    let mut random = common::random(5);
    let mut numbers = vec![0.0, -0.0, 1e-4, 9.9999995e-5, 999_999.5, 100_000.5, 1e6, 1e17, 0.5, 2.5, f64::MAX];
    numbers
        .extend((0..500).map(|_| f64::from(random.random_range(-999..999)) * 10_f64.powi(random.random_range(-9..19))));
    numbers.extend((0..500).map(|_| random.random::<f64>() * 10_f64.powi(random.random_range(-9..19))));
    for digits in [1, 6, 8, 17] {
        // Written out in full, because printf reads a wider type.
        let exact = numbers.iter().map(|number| format!("{number:.120e}"));
        let output = Command::new("printf").env("LC_ALL", "C").arg(format!("%.{digits}g\n")).args(exact).output();
        let ours: Vec<String> = numbers.iter().map(|&number| General(number, digits).to_string()).collect();
        assert_eq!(ours, String::from_utf8(output.unwrap().stdout).unwrap().lines().collect::<Vec<_>>());
    }
}
