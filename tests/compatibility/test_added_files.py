"""The kinds of file that release 1.1 added to format 1. They are never edited or made again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support.checks import assert_holds, text_of

import cosim
from cosim.editor.tracing import tracing_in
from cosim.editor.workspace import Workspace


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "format-1-added", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", ["scenario.yaml", "run/scenario.yaml"])
def test_the_scenario_means_what_it_meant(file):
    assert_holds(cosim.load(file).to_dict(), yaml.safe_load(text_of("run/scenario.yaml")))


def test_a_run_with_a_fire_and_a_lift_opens_whole(cosim_command):
    result = cosim.open_result("run")
    assert_holds(result.summary, json.loads(text_of("run/summary.json")))
    for name in ("people", "rides", "air", "layers", "margins"):
        stored, table = pd.read_csv(f"run/{name}.csv"), getattr(result, name)
        numbers = stored.select_dtypes("number").dropna(axis=1, how="all")
        assert len(table) == len(stored) > 0 and table[numbers.columns].equals(numbers)
    assert cosim_command("report", "run")[0] == 0


def test_a_run_in_smoke_from_fds_opens_whole_though_those_results_are_elsewhere(cosim_command):
    shutil.rmtree("smoke/fds")
    result = cosim.open_result("smoke/run")
    assert_holds(result.summary, json.loads(text_of("smoke/run/summary.json")))
    assert list(result.air["extinction"]) == [0, 0.25, 0.5, 0.75, 1]
    assert cosim_command("report", "smoke/run")[0] == 0


def test_results_of_fds_and_a_device_file_mean_what_they_meant():
    simulation = cosim.Simulation("smoke/scenario.yaml")
    simulation.run(until=4)
    air = simulation.air_at([[1, 1], [7, 1]])
    # In the files, a second adds 0.05/m of smoke, 100 ppm of CO and, in the west half, 1 °C.
    assert air["visibility"] == pytest.approx([15, 15]) and air["co"] == pytest.approx([400, 400])
    assert air["temperature"] == pytest.approx([24, 20])


def test_a_study_with_uncertain_inputs_opens_whole():
    result, stored = cosim.open_result("study"), pd.read_csv("study/runs.csv")
    assert_holds(result.summary, json.loads(text_of("study/summary.json")))
    for name in ("input:people.pupils.occupied", "toxic_dose", "cleared:first"):
        assert result.runs[name].equals(stored[name])
    assert cosim.Study("study.yaml").variants == list(result.variants["variant"])


def test_an_import_opens_with_its_backdrop_and_its_unsaved_work(cosim_command):
    status, out, _ = cosim_command("check", "lab.yaml")
    assert status == 0 and "2 rooms, 1 door, 1 exit" in out
    project = Workspace(Path("lab.yaml")).project
    assert project.tree["building"]["name"] == "Unsaved"
    stored = text_of(project.tracing_file)
    assert_holds(tracing_in(stored, project.tracing_file), json.loads(stored))
