"""Data frames: their names and coding belong to the model."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_wine

import svmo

WINE, KINDS = load_wine(return_X_y=True, as_frame=True)
LOAVES = {
    "grams": [400.0, None, 800.0, 600.0], "tin": ["steel", "clay", None, "steel"], "cut": [True, False, True, False],
    "result": ["raw", "raw", "good", "good"],
}


def as_polars(frame):
    return pl.DataFrame(frame.to_dict("list"))


@pytest.mark.parametrize("convert", [pd.DataFrame, as_polars])
def test_columns_are_matched_by_name_and_arrays_by_place(convert, tmp_path):
    fitted = svmo.fit(convert(WINE), KINDS, scale=True)
    assert_array_equal(fitted.decision_values(WINE), svmo.fit(WINE.to_numpy(), KINDS, scale=True).decision_values(WINE))
    fitted.save(tmp_path / "model")
    svmo.SVC().fit(convert(WINE), KINDS).save(tmp_path / "estimator")
    tuned = svmo.tune(convert(WINE), KINDS, scale=True, grid={"cost": [1, 10]}).model
    for model in (tuned, pickle.loads(pickle.dumps(fitted)), *map(svmo.load, tmp_path.iterdir())):
        expected = model.decision_values(WINE.to_numpy())
        assert model.feature_names == list(WINE.columns)
        assert_array_equal(model.decision_values(convert(WINE.iloc[:, ::-1].assign(note="x"))), expected)
        assert_array_equal(model.decision_values(pd.DataFrame(WINE.to_numpy())), expected)
        with pytest.raises(ValueError, match="no column 'hue'") as refusal:
            model.predict(convert(WINE.rename(columns={"hue": "tint"})))
        assert refusal.value.code == "bad-column"


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, lambda columns: pd.DataFrame(columns).convert_dtypes()])
def test_text_and_gaps_are_coded_as_by_hand(kind):
    frame = kind(LOAVES)
    with pytest.raises(ValueError, match="row 2, column 'grams'.*'impute'"):
        svmo.fit(frame, "result")
    with pytest.warns(svmo.SvmoWarning, match="filled in: 2") as caught:
        model = svmo.fit(frame, "result", impute=True, scale=True)
        values = model.decision_values(frame)
        assert model.evaluate(frame, "result")["accuracy"] == np.mean(model.predict(frame) == np.array(LOAVES["result"]))
    assert caught[0].message.code == "table-note"
    by_hand = np.array([[400, 0, 1, 1], [600, 1, 0, 0], [800, 0, 1, 1], [600, 0, 1, 0]])
    assert model.feature_names == ["grams", "tin=clay", "tin=steel", "cut"]
    assert_allclose(values, svmo.fit(by_hand, LOAVES["result"], scale=True).decision_values(by_hand), atol=1e-9)
    with pytest.warns(svmo.SvmoWarning, match="'glass'") as caught:
        unseen = model.decision_values(kind({"tin": ["glass"], "cut": [True], "grams": [500]}))
    assert caught[0].message.code == "unseen-category"
    assert_allclose(unseen, model.decision_values([[500, 0, 0, 1]]))


@pytest.mark.filterwarnings("ignore::svmo.SvmoWarning")
def test_dates_are_days_in_utc_and_declared_categories_stay_categories():
    moments = pd.to_datetime(["1970-01-02 14:00+02:00", "1970-01-05 02:00+02:00"])
    model = svmo.fit(pd.DataFrame({"when": moments, "zone": pd.Categorical([10, 20])}), [0, 1])
    assert model.feature_names == ["when", "zone=10", "zone=20"]
    expected = model.decision_values([[1.5, 1, 0], [4, 0, 1]])
    as_text = pl.DataFrame({"when": ["1970-01-02 12:00", "5 Jan 1970"], "zone": [10.0, 20.0]})
    assert_allclose(model.decision_values(as_text), expected)
    assert_allclose(model.decision_values(pd.DataFrame({"when": moments, "zone": ["10", "20"]})), expected)
    stated = svmo.fit(pd.DataFrame({"zone": [10, 20], "other": [1, 2]}), [0, 1], categorical=["zone"], ignore=["other"])
    assert stated.feature_names == ["zone=10", "zone=20"]


def test_a_named_column_is_no_feature_and_repeated_names_are_not_kept():
    frame = WINE.assign(kind=KINDS, barrel=np.arange(len(WINE)) // 4)
    by_name = svmo.cross_validate(frame, "kind", group_by="barrel", scale=True)
    assert by_name.scores == svmo.cross_validate(WINE.to_numpy(), KINDS, group_by=frame["barrel"], scale=True).scores
    with pytest.raises(ValueError, match="row 3 .* 'tin' is missing"):
        svmo.fit(pd.DataFrame(LOAVES), "tin")
    with pytest.warns(svmo.SvmoWarning, match="by place.*named 'hue'"):
        assert svmo.fit(WINE[["hue", "hue", "ash"]], KINDS, scale=True).feature_names == []


def test_any_column_labels_are_names_but_those_that_only_count():
    frame = pd.DataFrame({2021: [1.5, 2, 3, 4], 2020: list("abab")})
    for label in ("none", "2020"):
        model = svmo.fit(frame, pd.Series([0, 0, 1, 1], name=label))
        assert model.feature_names == ["2021", "2020=a", "2020=b"]
        assert_array_equal(model.decision_values(frame[[2020, 2021]]), model.decision_values(frame))
    assert svmo.fit(pd.DataFrame(np.eye(4)), [0, 0, 1, 1]).feature_names == []
