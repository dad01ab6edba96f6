"""`python -m cosim.papers`, and its statistics against values worked by hand."""

import functools
import importlib

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import cosim
from cosim.papers import helbing
from cosim.papers.__main__ import PAPERS, main
from cosim.papers.experiments import Experiment, Runs, percent_more
from cosim.papers.liu import elongation
from cosim.papers.showing import Table, shown


@pytest.fixture
def rerun(call_main):
    return functools.partial(call_main, main)


def test_a_mean_has_students_interval_and_none_if_a_run_lacks_its_value():
    assert shown(np.array([-1.0, -2, -3]), 2) == "−2.00 ± 2.48"  # 4.303 / sqrt(3)
    assert shown(np.array([1, np.nan, 3])) == "none in 1 of 3"
    table = Table("Times", ["", "s"], [["a", np.array([4.0, 4])]])
    assert table.as_markdown() == "Times (2 seeds):\n\n|  | s |\n|---|---|\n| a | 4.0 ± 0.0 |"


def test_a_ratio_of_means_has_no_spread_if_every_pair_has_that_ratio():
    assert list(percent_more(np.array([3.0, 6]), np.array([2.0, 4]))) == [50, 50]
    assert list(percent_more(np.array([3.0, 5]), np.array([2.0, 2]))) == [50, 150]


def test_the_time_until_a_share_is_out():
    rows = {"variant": "a", "seed": [2, 1], "status": "complete", "people": 10, "error": None}
    runs = Runs(pd.DataFrame(rows | {"out:2": [1, 5], "out:4": [5, 9], "out:6": [8, 10]}))
    assert list(runs.time_until(0.5, "a")) == [1, 3]
    assert runs.time_until(0.9, "a") == pytest.approx([3, np.nan], nan_ok=True)
    with pytest.raises(cosim.InputError, match="seed 1 of 'a' failed"):
        Runs(pd.DataFrame(rows | {"status": ["complete", "failed"]}))


def test_a_half_disc_is_as_deep_as_half_its_width_and_a_line_is_deeper():
    depth, aside = np.mgrid[0.025:5:0.05, -4.975:5:0.05].reshape(2, -1)
    for inside, ratio in ((np.hypot(depth, aside) < 4, 1), (abs(aside) < 0.5, 10)):
        assert elongation(np.column_stack([depth, aside, inside])) == pytest.approx(ratio, rel=0.01)


def test_the_command_prints_what_the_runs_gave_and_resumes(rerun, tmp_path, monkeypatch):
    few = Experiment("helbing-haste", 2, {"people.crowd.count": 3})
    monkeypatch.setattr(helbing, "EXPERIMENTS", {"haste": few})
    status, out, _ = rerun("helbing", "--workers", "1")
    folder = tmp_path / "results/paper-helbing"
    times = pd.read_csv(folder / "haste/variants.csv")["time"]
    cells = (folder / "helbing.md").read_text(encoding="utf-8").splitlines()[-1].split("|")[2:-1]
    assert status == 0 and [float(cell.split()[0]) for cell in cells] == list(times.round())
    assert Image.open(folder / "helbing.png").width > 400
    monkeypatch.setattr("cosim.study.task.Simulation", None)
    assert rerun("helbing", "--workers", "1")[:2] == (0, out)


def test_an_unknown_paper(rerun):
    status, _, errors = rerun("zhou")
    assert status == 2 and "zhao" in errors


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("name", PAPERS)
def test_every_paper_has_all_its_tables_and_its_figure(name, rerun, tmp_path):
    status, out, errors = rerun(name, "--runs", "2", "--workers", "1", "--out", "here")
    assert status == 0 and "(2 seeds)" in out and "nan" not in out, errors
    studies = importlib.import_module(f"cosim.papers.{name}").EXPERIMENTS
    assert {p.name for p in (tmp_path / "here").iterdir()} == {
        *studies,
        f"{name}.md",
        f"{name}.png",
    }
