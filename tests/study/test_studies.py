import json
import textwrap

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats
from support.scenes import corridor, room_with_exit, run, two_floors, two_rooms, walker

import cosim
from cosim.navigation import navigator


def study(out=None, **keys):
    keys = {"scenario": room_with_exit(count=12), "runs": 4} | keys
    return cosim.Study(keys).run(out, workers=1)


def test_a_grid_runs_the_same_seeds_and_its_figures_agree_with_scipy(tmp_path):
    vary = {"policy": ["nearest", "quickest"], "people.all.count": [10, 20]}
    result = study(tmp_path, runs=6, seed=3, vary=vary)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert list(runs)[:7] == ["variant", "seed", *vary, "people", "evacuated", "evacuation_time"]
    assert list(runs["seed"]) == [3, 4, 5, 6, 7, 8] * 4
    assert list(runs["people"]) == list(runs["people.all.count"]) == ([10] * 6 + [20] * 6) * 2
    assert result.runs["evacuation_time"].equals(runs["evacuation_time"])
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary
    base, more = runs["evacuation_time"].to_numpy().reshape(4, 6)[:2]
    assert run(tmp_path / "variants/2/scenario.yaml", seed=5).evacuation_time == more[2]
    row = pd.read_csv(tmp_path / "variants.csv").iloc[1]
    assert row["variant"] == "policy=nearest, people.all.count=20"
    expected = [
        *stats.ttest_1samp(more, 0).confidence_interval(),
        *stats.ttest_rel(more, base).confidence_interval(),
        *np.percentile(more, [50, 95]),
        20,
    ]
    names = [
        "time_low",
        "time_high",
        "difference_low",
        "difference_high",
        "median",
        "p95",
        "exit:out",
    ]
    assert list(row[names]) == pytest.approx(expected, abs=1e-3)


def test_named_variants_replace_or_add_events():
    scenario = corridor(events=[{"at": 0, "change": {"speed": 2}}])
    shut = [{"at": 0, "close": "west"}]
    variants = {"as is": None, "own": {"events": shut}, "more": {"more_events": shut}}
    result = study(scenario=scenario, runs=2, variants=variants)
    assert list(result.variants["time"]) == pytest.approx([5, 30, 15], abs=0.05)
    assert result.summary["ranking"] == ["as is", "more", "own"]


def test_runs_that_leave_people_inside_are_counted_and_never_averaged():
    scenario = corridor(people={"one": walker(10, 1, premovement={"uniform": [0, 10]})})
    result = study(scenario=scenario, runs=12, vary={"duration": [100, 17]})
    cut, times = result.summary["variants"][1], result.runs["evacuation_time"].to_numpy()
    late = int((times[:12] > 17).sum())
    assert 0 < late < 6 and np.isnan(times[12:]).sum() == late
    assert (cut["runs"], cut["finished"], cut["unfinished"]) == (12, 12 - late, late)
    assert cut["time"] is cut["difference"] is cut["p95"] is cut["flow_ratio"] is None
    assert cut["median"] == pytest.approx(np.median(times[:12]), abs=1e-3)
    assert cut["finished_only"]["time"]["mean"] == pytest.approx(np.nanmean(times[12:]), abs=1e-3)
    assert f"left people inside in {late} of 12 runs" in result.summary["warnings"][0]
    assert result.summary["ranking"][-1] == "duration=17"


def test_auto_goes_on_until_the_precision_or_the_cap():
    scenario = corridor(people={"one": walker(10, 1, premovement={"uniform": [0, 5]})})
    summary = study(scenario=scenario, runs={"precision": "4%"}).summary
    time = summary["variants"][0]["time"]
    assert 10 < summary["runs"] < 70 and time["high"] - time["mean"] <= 0.04 * time["mean"]
    capped = study(scenario=scenario, runs={"precision": 0.001, "max": 15}).summary
    assert capped["runs"] == 15 and "not 0.1%" in capped["warnings"][0]
    assert study(scenario=corridor(), runs="auto").summary["runs"] == 10


def test_closing_each_way_out_ranks_them_by_harm():
    scenario = two_floors()
    scenario["building"]["floors"]["low"]["exits"]["side"] = {"line": [[7, 0], [8, 0]]}
    summary = cosim.Study("closures", {"scenario": scenario, "runs": 2}).run(workers=1).summary
    assert summary["ranking"][:2] == ["stair closed", "side closed"]
    assert [v["left_inside"] for v in summary["variants"]] == [0, 0, 0, 1]
    assert cosim.Study("closures", {"scenario": "tower-fire", "people.staff.count": 9}).variants[
        -2:
    ] == [
        "west-stair closed",
        "east-stair closed",
    ]


def test_a_search_finds_the_best_start_and_confirms_it_on_fresh_seeds(tmp_path):
    scenario = corridor(people={"one": walker(30, 1, premovement={"uniform": [0, 0.1]})})
    scenario["building"]["exits"] = {"side": {"line": [[4, 2], [6, 2]]}}
    search = {"keys": {"people.one.positions.0.0": [2, 39]}, "tries": 12, "confirm": 3}
    result = study(tmp_path, scenario=scenario, runs=2, search=search)
    summary = result.summary
    assert summary["search"]["best"]["people.one.positions.0.0"] in (4, 5, 6)
    assert len(summary["search"]["tries"]) <= 12
    baseline, best = summary["variants"]
    assert (summary["first_seed"], best["runs"]) == (3, 3) and best["difference"]["high"] < 0
    assert set(result.runs[result.runs["variant"] == baseline["name"]]["seed"]) == {3, 4, 5}
    assert study(tmp_path, scenario=scenario, runs=2, search=search).summary == summary


def test_a_search_reaches_the_end_of_a_range_of_door_widths():
    search = {"keys": {"building.exits.out.width": [0.7, 3]}, "tries": 5, "confirm": 2}
    summary = study(scenario=room_with_exit(count=40), runs=2, search=search).summary
    assert summary["search"]["best"] == {"building.exits.out.width": 3}


def test_a_failed_run_is_recorded_and_the_others_go_on():
    class Flaky(cosim.Policy):
        def process(self):
            yield self.view.wait(1)
            if self.view.random.random() < 0.5:
                raise KeyError("mine")

    result = study(runs=8, vary={"policy": ["nearest", Flaky]})
    failed = result.runs[result.runs["status"] == "failed"]
    assert 0 < len(failed) < 8 and set(failed["error"]) == {"KeyError: 'mine'"}
    flaky = result.summary["variants"][1]
    assert (flaky["failed"], flaky["finished"], flaky["time"]) == (
        len(failed),
        8 - len(failed),
        None,
    )
    assert "runs failed" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "vary:\n  policy:\n    - nearest\n    - nearst",
            "study.yaml:5: policy: in the variant 'policy=nearst'",
        ),
        ("vary:\n  people.all.count: [5, 9000]", "study.yaml:3: people.all.count: in the variant"),
        ("vary:\n  people.al.count: [5]", "Did you mean 'all'"),
        ("vary:\n  policy: nearest", "a list of values"),
        ("vary:\n  sight: [5, 5]", "listed twice"),
        ("vary:\n  seed: [1, 2]", "the same for every variant"),
        (
            "variants:\n  a:\n    more_events:\n      - {at: 1, close: ou}",
            "study.yaml:5: events.0.close",
        ),
        ("runs: 0", "study.yaml:2: runs"),
        ("runs: many", "'many' cannot be used"),
        ("rns: 3", "Did you mean 'runs'"),
        ("search: {keys: {sight: [0, 5]}}", "out of range"),
        ("search: {keys: {sight: [5, 2]}}", "the range is empty"),
    ],
)
def test_every_variant_is_checked_before_any_starts(tmp_path, text, words):
    (tmp_path / "room.yaml").write_text(yaml.dump(room_with_exit(count=5)))
    (tmp_path / "study.yaml").write_text(f"scenario: room.yaml\n{text}\n")
    with pytest.raises(cosim.InputError) as error:
        cosim.Study(tmp_path / "study.yaml")
    assert words in str(error.value)


def test_paths_start_from_the_file_that_they_are_written_in(tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases/start.csv").write_text("x,y\n10,1\n")
    scenario = corridor(people={"one": {"positions": "start.csv", "speed": 1}})
    (tmp_path / "cases/case.yaml").write_text(yaml.dump(scenario))
    code = (
        "import cosim\nclass East(cosim.Policy):\n  def decide(self, p): self.view.send(p, 'east')"
    )
    (tmp_path / "east.py").write_text(textwrap.dedent(code))
    keys = {
        "scenario": "cases/case.yaml",
        "runs": 1,
        "vary": {"policy": ["nearest", "east.py:East"]},
    }
    (tmp_path / "study.yaml").write_text(yaml.dump(keys))
    times = cosim.Study(tmp_path / "study.yaml").run(workers=1).runs["evacuation_time"]
    assert list(times) == pytest.approx([10, 30], abs=0.05)


@pytest.mark.parametrize(
    "other",
    [{"vary": {"sight": [5, 6]}}, {"seed": 2}, {"set": {"people.all.speed": 1}}, {"runs": 2}],
)
def test_a_folder_that_holds_a_different_study_is_refused_and_left_alone(tmp_path, other):
    study(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.name != ".lock"}
    with pytest.raises(cosim.InputError, match="the folder holds"):
        study(tmp_path, **other)
    assert before == {path: path.read_bytes() for path in before}


def test_a_runs_folder_and_a_studys_folder_are_not_mixed(tmp_path):
    run(corridor(), out=tmp_path / "run")
    with pytest.raises(cosim.InputError, match="no study"):
        study(tmp_path / "run")
    cosim.Study({"scenario": corridor(), "runs": 1}).run(tmp_path / "study", workers=1)
    (tmp_path / "study/summary.json").unlink()
    with pytest.raises(cosim.InputError, match="already holds"):
        run(corridor(), out=tmp_path / "study")


def test_a_folder_in_use_is_refused(tmp_path):
    def intrude(done, needed):
        with pytest.raises(cosim.InputError, match="another command"):
            study(tmp_path)

    cosim.Study({"scenario": room_with_exit(count=12), "runs": 4}).run(
        tmp_path, workers=1, progress=intrude
    )


def test_more_runs_a_torn_line_and_odd_names_resume_to_the_same_file(tmp_path):
    variants = {"=1+1": None, '\'-a,"b"': {"sight": 4}, "007": {"sight": 5}}
    study(tmp_path / "whole", runs=3, variants=variants)
    study(tmp_path / "parts", runs=2, variants=variants)
    path = tmp_path / "parts/runs.csv"
    path.write_bytes(path.read_bytes()[:-7])
    study(tmp_path / "parts", runs=3, variants=variants)
    assert path.read_text() == (tmp_path / "whole/runs.csv").read_text()
    assert path.read_text().splitlines()[1].startswith("'=1+1,1,")


def test_geometry_is_prepared_once(monkeypatch):
    calls, real = [], navigator.lay_out
    monkeypatch.setattr(navigator, "lay_out", lambda *a: calls.append(a) or real(*a))
    study(scenario=two_rooms(0.123), runs=5, vary={"policy": ["nearest", "quickest"]})
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("keys", "overrides"),
    [
        ({"vary": {"policy.every": [7], "policy": ["nearest", "quickest"]}}, {}),
        ({"variants": {"a": {"policy.every": 7}}, "vary": {"policy": ["nearest", "quickest"]}}, {}),
        ({"set": {"policy.every": 7}, "vary": {"policy": ["nearest", "quickest"]}}, {}),
        ({"vary": {"policy": ["nearest", "quickest"]}}, {"policy.every": 7}),
    ],
)
def test_replacing_a_key_does_not_wipe_out_a_change_below_it(keys, overrides):
    variants = cosim.Study({"scenario": "starter", **keys}, overrides)._variants
    policies = [(v.keys["policy"]["name"], v.keys["policy"]["every"]) for v in variants]
    assert policies == [("nearest", 7), ("quickest", 7)]


@pytest.mark.parametrize(
    ("keys", "overrides", "words"),
    [
        ({"vary": {"sight": [3, 4]}}, {"sight": 9}, "--set sight: .*undone"),
        ({"vary": {"sight": [3, 4]}, "variants": {"a": {"sight": 9}}}, {}, "undone"),
        ({"vary": {"policy.name": ["nearest"], "policy": ["quickest"]}}, {}, "undone"),
        (
            {"vary": {"policy.every": [3], "policy": [{"name": "nearest", "every": 4}]}},
            {},
            "undone",
        ),
        ({"variants": {"a": {"seed": 9}}}, {}, "seeds are the same"),
    ],
)
def test_a_change_that_would_have_no_effect_is_refused(keys, overrides, words):
    with pytest.raises(cosim.InputError, match=words):
        cosim.Study({"scenario": "starter", **keys}, overrides)


@pytest.mark.parametrize(
    "body",
    [
        "to = WAY\n def decide(self, people): self.view.send(people, self.to)",
        "def decide(self, people): self.view.send(people, WAY)",
        "def decide(self, people, to=WAY): self.view.send(people, to)",
        "def decide(self, people): self.view.send(people, (lambda: ('{way}',))()[0])",
        "class Parameters(cosim.Policy.Parameters):\n  to: str = WAY",
    ],
)
def test_a_folder_does_not_answer_for_a_class_that_has_changed(tmp_path, body):
    def study(way):
        names = {"cosim": cosim, "WAY": way, "__name__": "notebook"}
        exec(f"class Mine(cosim.Policy):\n {body.format(way=way)}", names)
        return cosim.Study("starter", {"policy": names["Mine"], "runs": 1, "duration": 1})

    study("west").run(tmp_path, workers=1)
    study("west").run(tmp_path, workers=1)
    with pytest.raises(cosim.InputError, match="a different study"):
        study("east").run(tmp_path, workers=1)


def test_a_study_reports_rooms_that_were_left_too_late():
    events = [{"at": 4, "smoke": {"visibility": 29}}]
    scenario = corridor(events=events, visibility_limit=29)
    study = cosim.Study({"scenario": scenario, "runs": 2, "vary": {"events.0.at": [4, 30]}})
    result = study.run(workers=1)
    assert list(result.runs["least_margin"]) == pytest.approx([-6, -6, 20, 20], abs=0.2)
    assert list(result.runs["late_rooms"]) == [1, 1, 0, 0]
    warning, few_runs = result.summary["warnings"]
    assert "too few for a 95th percentile" in few_runs
    assert "2 of 2 runs of 'events.0.at=4'" in warning and "up to 6 s" in warning
