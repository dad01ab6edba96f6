"""Files that release 1.0.0 read or wrote. They are never edited or made again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support.checks import assert_holds, text_of

import cosim


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "format-1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_the_building_has_its_rooms_and_openings(cosim_command):
    status, out, _ = cosim_command("check", "building.yaml")
    assert status == 0 and "3 floors, 4 rooms, 1 door, 2 stairs, 2 exits" in out


@pytest.mark.parametrize("file", ["scenario.yaml", "run/scenario.yaml"])
def test_the_scenario_means_what_it_meant_and_runs(file):
    stored = yaml.safe_load(text_of("run/scenario.yaml"))
    assert_holds(cosim.load(file).to_dict(), stored)
    assert (
        cosim.Simulation(file).run().evacuated == json.loads(text_of("run/summary.json"))["people"]
    )


def test_the_run_opens_whole(cosim_command):
    result = cosim.open_result("run")
    assert_holds(result.summary, json.loads(text_of("run/summary.json")))
    for name in (
        "people",
        "events",
        "knowledge",
        "decisions",
        "crossings",
        "occupancy",
        "crowding",
    ):
        stored, table = pd.read_csv(f"run/{name}.csv"), getattr(result, name)
        assert len(table) == len(stored) > 0 and {*stored.columns} <= {*table.columns}
        numbers = stored.select_dtypes("number").dropna(axis=1, how="all")
        assert table[numbers.columns].equals(numbers)
    assert cosim_command("report", "run")[0] == cosim_command("plot", "run")[0] == 0
    assert cosim_command("export", "run", "--to", "csv")[0] == 0
    assert len(pd.read_csv("run/trajectories.csv")) == len(
        pd.read_parquet("run/trajectories.parquet")
    )


def test_the_study_opens_whole_and_has_nothing_left_to_run(cosim_command, monkeypatch):
    times, result = pd.read_csv("study/runs.csv")["evacuation_time"], cosim.open_result("study")
    assert_holds(result.summary, json.loads(text_of("study/summary.json")))
    assert result.runs["evacuation_time"].equals(times)
    assert cosim_command("report", "study")[0] == 0
    monkeypatch.setattr("cosim.study.workers.run_once", None)
    assert cosim.Study("study.yaml").run("study", workers=1).runs["evacuation_time"].equals(times)


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("building.yaml", "check building.yaml"),
        ("building.yaml", "run scenario.yaml"),
        ("scenario.yaml", "run scenario.yaml"),
        ("study.yaml", "study study.yaml"),
        ("run/summary.json", "report run"),
        ("study/summary.json", "report study"),
        ("study/study.json", "study study.yaml --out study"),
    ],
)
def test_a_newer_format_is_refused_by_name(cosim_command, file, command):
    newer = {"a key of the future": 1, **yaml.safe_load(text_of(file)), "format": 99}
    Path(file).write_text(json.dumps(newer))
    status, _, errors = cosim_command(*command.split())
    assert status == 2 and file in errors and "format 99" in errors
