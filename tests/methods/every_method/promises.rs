//! What a release promises, as kept in `tests/promises/`: its saved models still open, and its names still exist.
//!
//! `SVMO_REWRITE=1 cargo test --test methods promises` adds what is new. It never changes what is there.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use svmo::testing::model::{Calibration, Rule, Scorer, Transform};
use svmo::{Data, Method, Model, Params, ReadOptions, Task, Value, fit};

use super::{FEATURES, classes, defaults, sample};
use crate::common::{assert_close, noise, wave};

const TABLE: &[u8] = b"size,colour,label\n1.5,red,yes\n,green,no\n0.5,red,no\n2.5,blue,yes\n";
const NOTATIONS: &[u8] = b"day,hour,length,label\n\
    13/01/2021,06:30,5 mm,yes\n02/02/2021,18:00,7 mm,no\n05/03/2021,19:15,6 mm,no\n01/01/2021,07:00,4 mm,yes\n";

const LOGISTIC: &str =
    "solver_type L2R_LR\nnr_class 3\nlabel 2 1 3\nnr_feature 2\nbias 1\nw\n1 -1 0.5\n0 2 -1\n0.25 0 -0.5\n";

fn kept(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promises").join(name)
}

fn may_add() -> bool {
    std::env::var_os("SVMO_REWRITE").is_some()
}

/// The method on its defaults, but for sizes that would only make the file larger.
fn small_model(method: &Method) -> Model {
    let has = |name: &&str| method.parameters().iter().any(|parameter| parameter.name() == *name);
    let sizes = ["map-rank", "hidden-nodes"].into_iter().filter(has);
    let train = if method.task() == Task::Classification { classes(24, 3, 1) } else { sample(method, 24, 1) };
    fit(&train.data(), &sizes.fold(defaults(method), |params, name| params.with(name, 16))).unwrap()
}

/// Models with the parts that no method has on its defaults.
fn other_models() -> Vec<(&'static str, Model)> {
    let (two, probable) = (classes(24, 2, 1), |method| Params::new(method).with("probability", true));
    let of_two = |params: Params| fit(&two.data(), &params).unwrap();
    let with = |name, value| Params::default().with(name, value).with("map-rank", 8);
    let gram = Data::dense(&two.x.dot(&two.x.t())).unwrap().with_labels(two.y.clone()).unwrap();
    let read = |text: &[u8]| Data::from_bytes(text, &ReadOptions::default().with("impute", "true").unwrap()).unwrap();
    vec![
        ("scaled-with-sigmoids", of_two(probable("c-svc").with("scale", true))),
        ("density-marks", of_two(probable("one-class"))),
        ("laplace", fit(&wave(24, FEATURES, 1).data(), &probable("epsilon-svr")).unwrap()),
        ("linear", of_two(with("kernel", "linear"))),
        ("polynomial", of_two(with("kernel", "polynomial"))),
        ("sigmoid", of_two(with("kernel", "sigmoid"))),
        ("precomputed", fit(&gram, &with("kernel", "precomputed")).unwrap()),
        ("nystrom", of_two(Params::new("twin-elm").with("hidden-nodes", 4).with("map", "nystrom").with("map-rank", 8))),
        ("random-features", of_two(with("map", "random-features"))),
        ("projected", of_two(Params::new("envelope-svc").with("kernel", "rbf").with("dimension", 2))),
        ("boosted", of_two(Params::new("quadric-svc").with("members", 3))),
        ("windows", of_two(Params::new("sparselet-svc").with("window-length", 4).with("block-length", 1))),
        ("table", fit(&read(TABLE), &Params::default()).unwrap()),
        ("sparse", fit(&read(b"1 1:1 40:2\n-1 2:1\n1 5:2 40:1\n"), &Params::default().with("scale", true)).unwrap()),
        ("laplacian", of_two(with("kernel", "laplacian"))),
        ("chi-squared", fit(&read(TABLE), &with("kernel", "chi-squared").with("scale", true)).unwrap()),
        ("intersection", fit(&read(TABLE), &with("kernel", "intersection")).unwrap()),
        ("ties-broken", fit(&classes(24, 3, 1).data(), &Params::default().with("break-ties", true)).unwrap()),
        ("warned", of_two(Params::default().with("gamma", 1e6))),
        ("scaled-labels", fit(&wave(24, FEATURES, 1).data(), &probable("nu-svr").with("scale-labels", true)).unwrap()),
        ("notations", fit(&read(NOTATIONS), &Params::default().with("scale", true)).unwrap()),
        (
            "settled",
            fit(&read(b"size,colour,id,label\n1.5,red,7,yes\nNone,,9,no\n0.5,red,4,no\n"), &Params::default()).unwrap(),
        ),
        ("imported", Model::import_libsvm(kept("libsvm.model")).unwrap()),
        (
            "against-rest",
            fit(&classes(24, 3, 1).data(), &with("kernel", "linear").with("one-against-rest", true)).unwrap(),
        ),
        ("threshold", of_two(probable("c-svc").with("positive", -1).with("threshold", 0.3))),
        ("residuals", fit(&wave(24, FEATURES, 1).data(), &probable("epsilon-svr")).unwrap()),
        ("logistic", Model::from_text(LOGISTIC).unwrap()),
        (
            "coded-parts",
            of_two(
                Params::new("sparselet-svc")
                    .with("feature-grid", "2,3,1")
                    .with("window", "1,2")
                    .with("parents", 0)
                    .with("bank-weights", noise(2, 11, 1).flatten().to_vec()),
            ),
        ),
    ]
}

/// All that the model says of some fixed rows, and of itself, as named lists of numbers.
fn answers(model: &Model) -> Vec<(String, Vec<f64>)> {
    let entry = |(row, column): (usize, usize)| ((7 * row + 3 * column) % 11) as f64 / 4.0 - 1.0;
    let data = match model.feature_names().is_empty() {
        true => Data::dense(&ndarray::Array2::from_shape_fn((5, model.features()), entry)).unwrap(),
        false if model.feature_names()[0] == "day" => {
            Data::from_bytes(NOTATIONS, &ReadOptions::for_model(model)).unwrap()
        }
        false => Data::from_bytes(TABLE, &ReadOptions::for_model(model)).unwrap(),
    };
    let mut answers = vec![
        ("classes".to_owned(), model.classes().to_vec()),
        ("predictions".to_owned(), model.predict(&data).unwrap().to_vec()),
        ("decision-values".to_owned(), model.decision_values(&data).unwrap().flatten().to_vec()),
        ("report".to_owned(), vec![model.report().objective, model.report().gap, model.report().iterations as f64]),
    ];
    answers.extend(model.probabilities(&data).ok().map(|table| ("probabilities".into(), table.flatten().to_vec())));
    answers.extend(model.intervals(&data, 0.8).ok().map(|table| ("intervals".into(), table.flatten().to_vec())));
    for name in model.array_names() {
        let array = model.array(name).unwrap();
        let checksum = array.iter().zip(1..).map(|(value, place)| value * f64::from(place)).sum();
        answers.push((format!("array:{name}"), vec![array.nrows() as f64, array.ncols() as f64, checksum]));
    }
    answers
}

fn add_model(name: &str, model: &Model) {
    let path = kept(&format!("models/{name}.svmo"));
    if may_add() && !path.exists() {
        let lines = answers(model).into_iter().map(|(name, numbers)| format!("{name}\t{}\n", Value::Array(numbers)));
        fs::write(path.with_extension("tsv"), lines.collect::<String>()).unwrap();
        model.save(&path).unwrap();
    }
    assert!(path.exists(), "{} is missing; SVMO_REWRITE=1 adds it", path.display());
}

/// The forms of an enum, which its reader lists when it is given another.
fn forms<T: serde::de::DeserializeOwned + std::fmt::Debug>() -> Vec<String> {
    let refusal = rmp_serde::from_slice::<T>(&rmp_serde::to_vec("?").unwrap()).unwrap_err().to_string();
    let forms: Vec<String> = refusal.split('`').skip(3).step_by(2).map(String::from).collect();
    assert!(forms.len() > 1, "{refusal}");
    forms
}

#[test]
fn saved_models_of_every_shape_give_their_answers() {
    svmo::methods().for_each(|method| add_model(method.name(), &small_model(method)));
    other_models().iter().for_each(|(name, model)| add_model(name, model));

    let mut unseen = [forms::<Scorer>(), forms::<Transform>(), forms::<Rule>(), forms::<Calibration>()].concat();
    let paths = fs::read_dir(kept("models")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "svmo")) {
        println!("{}", path.display());
        let today = answers(&Model::load(&path).unwrap());
        for line in fs::read_to_string(path.with_extension("tsv")).unwrap().lines() {
            let (name, numbers) = line.split_once('\t').unwrap();
            let promised: Vec<f64> = numbers.split_terminator(',').map(|number| number.parse().unwrap()).collect();
            let given = today.iter().find(|answer| answer.0 == name).unwrap_or_else(|| panic!("{name} is gone"));
            assert_close(&given.1, &promised, 1e-9 * promised.iter().fold(1.0, |most, number| number.abs().max(most)));
        }
        let bytes = fs::read(&path).unwrap();
        unseen.retain(|form| {
            let packed = rmp_serde::to_vec(form).unwrap();
            !bytes.windows(packed.len()).any(|window| window == packed)
        });
    }
    assert!(unseen.is_empty(), "no saved model has these forms: {unseen:?}");
}

/// A line for each parameter of each method, with its choices.
fn names() -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for method in svmo::methods() {
        for parameter in method.parameters() {
            let name = format!("{}\t{}", method.name(), parameter.name());
            let choices = (!parameter.choices().is_empty()).then(|| format!("\t{}", parameter.choices().join("\t")));
            names.insert(name + &choices.unwrap_or_default());
        }
    }
    names
}

#[test]
fn names_are_only_ever_added() {
    let promised = fs::read_to_string(kept("names.tsv")).unwrap_or_default();
    let today = names();
    for line in promised.lines() {
        let words: Vec<&str> = line.split('\t').collect();
        let keeps = |now: &String| {
            let now: Vec<&str> = now.split('\t').collect();
            now[..2] == words[..2] && words.iter().all(|word| now.contains(word))
        };
        assert!(today.iter().any(keeps), "a promised name is gone from: {line}");
    }
    let lines: BTreeSet<&str> = promised.lines().chain(today.iter().map(String::as_str)).collect();
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    if may_add() {
        fs::write(kept("names.tsv"), &text).unwrap();
    }
    assert!(fs::read_to_string(kept("names.tsv")).unwrap() == text, "there are new names; SVMO_REWRITE=1 adds them");
}
