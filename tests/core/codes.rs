//! The stable codes of refusals and warnings.

use svmo::testing::error::Code;
use svmo::testing::model::Concern;
use svmo::{Data, Error, Model, Params, cross_validate, fit};

use crate::common::clouds;

#[test]
fn every_code_is_promised_and_in_the_manual() {
    let manual = concat!(include_str!("../../docs/codes.md"), include_str!("../../docs/warnings.md"));
    let of_refusals = Code::ALL.iter().map(|code| code.name());
    let mut codes = Vec::from_iter(of_refusals.chain(Concern::ALL.iter().map(|concern| concern.code())));
    codes.sort_unstable();
    assert_eq!(codes, Vec::from_iter(include_str!("../promises/codes.txt").lines()));
    for code in codes {
        assert!(manual.contains(&format!("| `{code}` |")), "the manual lacks {code}");
    }
}

#[test]
fn a_refusal_keeps_its_code_wherever_it_is_placed_and_shows_only_its_words() {
    let sample = clouds(60, 2, 3, 3.0, 1).select(&Vec::from_iter((0..60).filter(|row| row % 3 > 0 || *row < 12)));
    let refusal = cross_validate(&sample.data(), &Params::new("nu-svc").with("nu", 0.9), 2).unwrap_err();
    assert_eq!(refusal.code(), "infeasible-nu");
    assert!(refusal.to_string().starts_with("fold 1: classes") && !refusal.to_string().contains('['), "{refusal}");
    assert_eq!(fit(&Data::dense(&sample.x).unwrap(), &Params::default()).unwrap_err().code(), "no-labels");
    assert_eq!(Model::from_bytes(b"no model at all, though long enough").unwrap_err().code(), "not-a-model");
    let own = Error::Io("the graph [of words]".into());
    assert_eq!((own.code(), own.to_string().as_str()), ("unknown", "the graph [of words]"));
}

#[test]
fn a_warning_keeps_its_code_through_a_file() {
    let data = clouds(200, 2, 2, 1.0, 1).data();
    let params = Params::default().with("max-iterations", 5);
    let model = fit(&data, &params).unwrap();
    let loaded = Model::from_bytes(&model.to_bytes().unwrap()).unwrap();
    assert_eq!((loaded.warning_codes(), loaded.warnings()), (&["no-convergence"][..], model.warnings()));
    assert_eq!(cross_validate(&data, &params, 2).unwrap().warning_codes, ["no-convergence"]);
}
