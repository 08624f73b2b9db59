"""Each public name's docstring names its parameters and attributes, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import svmo

#: The library makes these, so their constructors are not for users.
RESULTS = {"CrossValidation", "Explanation", "Method", "Model", "Parameter", "Report", "SvmoWarning", "Tuning"}


def names_under(heading, public):
    section = re.search(rf"^{heading}\n-+\n(.*?)\n\n", inspect.getdoc(public), re.MULTILINE | re.DOTALL)
    entries = re.findall(r"^\**(\w[\w, ]*?)(?: :.*)?$", section[1], re.MULTILINE) if section else []
    return {name for entry in entries for name in entry.split(", ")}


@pytest.mark.parametrize("name", svmo.__all__)
def test_the_example_runs_and_the_attributes_are_those_that_it_has(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(svmo, name)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(public), {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example, clear_globs=False)
    assert outcome.attempted and not outcome.failed
    if inspect.isclass(public):
        made = [value for value in example.globs.values() if isinstance(value, public)]
        is_estimator = hasattr(public, "fit")
        inherited = dir(Warning) if issubclass(public, Warning) else []
        attributes = {
            one for one in [*dir(public), *(dir(made[0]) if made else [])]
            if not one.startswith("_") and one not in inherited and not callable(getattr(public, one, None))
            and (one.endswith("_") or not is_estimator)
        }
        attributes |= {one for one in vars(public).get("__annotations__", ()) if not is_estimator}
        # Only a fit on a data frame sets that.
        assert names_under("Attributes", public) - {"feature_names_in_"} == attributes


@pytest.mark.parametrize("name", sorted(set(svmo.__all__) - RESULTS))
def test_the_parameters_are_those_of_the_signature(name):
    public = getattr(svmo, name)
    assert names_under("Parameters", public) == set(inspect.signature(public).parameters)
