"""What a release promised still holds: its names, arguments, flags and stored files."""

import inspect
import json
import pkgutil
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import bridgelab as bl
from bridgelab.__main__ import main

RELEASE = Path(__file__).parent / "data" / "released" / "0.1.0"
INTERFACE = json.loads((RELEASE / "interface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_released_name_takes_its_released_arguments(name):
    found, released = pkgutil.resolve_name(name), INTERFACE["names"][name]
    if released is None:  # a constant, an attribute, or a class that only bridgelab makes
        return
    now = dict(inspect.signature(found).parameters)
    order = list(now)
    for position, (argument, kind, *default) in enumerate(released):
        parameter = now.pop(argument)
        assert parameter.kind.name == kind
        if kind.startswith("POSITIONAL"):
            assert order.index(argument) == position
        if default:
            assert parameter.default is not parameter.empty
            assert default[0] in (repr(parameter.default), "...")
    assert all(new.default is not new.empty or "VAR" in new.kind.name for new in now.values())


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_released_flags_are_still_offered(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(INTERFACE["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_released_attributes_of_results(pollution):
    selection = bl.select(*pollution)
    of_fit = "coef intercept sigma2 scaled_coef lam q variant converged df active names criteria"
    assert all(hasattr(selection.best, name) for name in of_fit.split())
    assert selection.best.fitted + selection.best.residuals == pytest.approx(pollution[1])
    assert list(selection.best.criteria) == selection.criteria == list(bl.CRITERIA)
    assert sum(selection.best.gbic_terms.values()) == pytest.approx(selection.table["GBIC"].min())
    columns = ["lam", "q", *bl.CRITERIA, "n_active", "df", "sigma2", "converged"]
    assert list(selection.table) == columns
    assert (selection.criterion, selection.degenerate_resamples) == ("GBIC", None)


@pytest.mark.parametrize("part", ["", "pollution"])
def test_released_study_opens_whole(part):
    runs = bl.study.load_study(RELEASE / "study" / part)
    written = pd.read_csv(RELEASE / "study" / part / "trials.csv")
    pd.testing.assert_frame_equal(runs, written, check_dtype=False)


def test_released_study_resumes_to_the_same_results(tmp_path):
    folder = shutil.copytree(RELEASE / "study", tmp_path / "study")
    lines = (folder / "trials.csv").read_text().splitlines(keepends=True)
    (folder / "trials.csv").write_text("".join(lines[:7]))
    options = "--settings 1 3 --trials 3 --methods GBIC mBIC ridge --splits 2 --no-report --jobs 1"
    assert main(["study", str(folder), *options.split()]) == 0
    pd.testing.assert_frame_equal(*map(bl.study.load_study, (folder, RELEASE / "study")))


def test_fit_json_has_every_released_field_with_its_value(capsys):
    assert main(["fit", str(RELEASE / "shops.csv"), "--response", "sales", "--json"]) == 0
    now, released = json.loads(capsys.readouterr().out), (RELEASE / "shops.json").read_text()
    for field, value in json.loads(released).items():
        if field == "report":  # prose, which may be reworded
            assert now[field] and all(isinstance(line, str) for line in now[field])
        else:
            assert now[field] == pytest.approx(value)
