//! Every method's default search.

use svmo::{Model, Params, Search, Task, Value, fit, tune};

use super::{defaults, for_each_method, sample};

#[test]
fn every_axis_changes_the_fit_and_the_best_cell_gives_it_again() {
    for_each_method(|method| {
        let mut train = sample(method, 60, 1);
        // Some wrong labels give the prices of errors something to do.
        let other = if method.task() == Task::OneClass { -1.0 } else { train.y[1] };
        train.y.iter_mut().step_by(7).for_each(|label| *label = other);
        let data = train.data();
        let tuning = tune(&data, &defaults(method), &Search::default().folds(3)).unwrap();
        assert!(tuning.scores.iter().filter(|score| score.is_finite()).count() > 1);

        let in_cell = |cell: usize| {
            tuning.cell(cell).iter().fold(defaults(method), |params, (name, value)| params.with(name, value.clone()))
        };
        let outcome = |model: &Model| (model.decision_values(&data).unwrap(), model.report().objective);
        let outcome_of = |params: &Params| fit(&data, params).ok().map(|model| outcome(&model));
        let best = outcome_of(&in_cell(tuning.best));
        assert_eq!(best, Some(outcome(&tuning.model)));
        for (name, rungs) in &tuning.axes {
            let changes = |rung: &Value| outcome_of(&in_cell(tuning.best).with(name, rung.clone())) != best;
            assert!(rungs.iter().any(changes), "{name} has no effect");
        }
    });
}
