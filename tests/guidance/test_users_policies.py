import re
import runpy
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pytest
import yaml
from support.scenes import corridor, refusal, run, two_floors, walker

import cosim

EXAMPLES = Path(__file__).parents[2] / "examples"
MINE = """\
import cosim

class Mine(cosim.Policy):
    class Parameters(cosim.Policy.Parameters):
        to: str = "east"
        patience: float = 1.0

    def decide(self, people):
        self.view.send(people, self.parameters.to)
"""


@pytest.fixture
def with_file(tmp_path):
    def write(code=MINE, policy="mine.py:Mine"):
        (tmp_path / "case").mkdir(exist_ok=True)
        (tmp_path / "case" / "mine.py").write_text(textwrap.dedent(code))
        (path := tmp_path / "case" / "case.yaml").write_text(yaml.dump(corridor(policy=policy)))
        return path

    return write


def test_a_policy_in_a_file_runs_and_travels_with_the_result(with_file, tmp_path):
    assert list(run(with_file(), out=tmp_path / "out").people["exit"]) == ["east"]
    assert list(run(with_file(MINE.replace("east", "west"))).people["exit"]) == ["west"]
    shutil.rmtree(tmp_path / "case")
    assert list(run(tmp_path / "out" / "scenario.yaml").people["exit"]) == ["east"]


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({"name": "mine.py:Mine", "patiense": 2}, "Did you mean 'patience'"),
        ({"name": "mine.py:Mine", "patience": "long"}, "policy.patience: 'long' cannot be used"),
        ("mine.py:Main", "Did you mean 'Mine'"),
        ("min.py:Mine", "Did you mean 'mine.py'"),
        ("mine.py", "as in mine.py:Mine"),
        ("os:system", "does not name a policy"),
    ],
)
def test_a_wrong_name_or_parameter_is_refused_at_its_line(with_file, policy, words):
    message = refusal(with_file(policy=policy))
    assert words in message and "case.yaml:" in message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import cosim", "import cosmi", "mine.py:1: in <module>: ModuleNotFoundError"),
        (
            "def decide(self, people):",
            "def decide(self, people)",
            "mine.py:8: this is not valid Python",
        ),
        ("self.parameters.to", "1 / 0", "mine.py:9: in Mine.decide: ZeroDivisionError"),
        ("self.parameters.to", "'eats'", "mine.py:9: in Mine.decide: there is no door"),
        (
            "send(people,",
            "send(people > 0,",
            "mine.py:9: in Mine.decide: TypeError: people are given",
        ),
        (
            "decide(self, people):\n       ",
            "process(self):\n        yield self.view.wait(3);",
            "mine.py:9: in Mine.process: NameError",
        ),
        ("decide(self, people):\n       ", "process(self):\n        yield 3;", "mine.py:9"),
        ("decide(self, people):\n       ", "process(self):\n        return;", "not a generator"),
        ("Mine(cosim.Policy)", "Mine", "Derive it from cosim.Policy"),
    ],
)
def test_an_error_in_a_users_code_shows_their_line(with_file, old, new, words):
    with pytest.raises(cosim.InputError) as error:
        run(with_file(MINE.replace(old, new)))
    assert words in str(error.value)


def test_a_failed_run_gives_no_result(tmp_path):
    class Broken(cosim.Policy):
        def process(self):
            yield self.view.wait(1)
            raise KeyError("mine")

    simulation = cosim.Simulation(corridor(policy=Broken), out=tmp_path)
    with pytest.raises(KeyError, match="mine"):
        simulation.run()
    with pytest.raises(cosim.InputError, match="run failed"):
        simulation.run()
    assert not (tmp_path / "summary.json").exists()


def test_what_can_be_read():
    people = {
        "up": walker(3, 1, floor="high"),
        "down": {"positions": [[3, 1], [3, 1.5]], "floor": "low", "premovement": 5},
    }
    simulation = cosim.Simulation(two_floors() | {"people": people})
    simulation.run(until=2)
    view, everyone = simulation.view, simulation.view.everyone
    assert np.allclose(view.position(everyone), [[5, 1], [3, 1], [3, 1.5]], atol=0.02)
    assert np.allclose(view.velocity(everyone), [[1, 0], [0, 0], [0, 0]], atol=0.02)
    assert list(view.floor(everyone)) == ["high", "low", "low"]
    assert list(view.room(everyone)) == ["above", "below", "below"]
    assert list(view.group(everyone)) == ["up", "down", "down"]
    assert list(view.time_to_start(everyone)) == [0, 3, 3]
    assert list(view.people_in("low")) == [1, 2] and view.density("below") == pytest.approx(0.1)
    assert list(view.see(everyone, "out")) == [False, True, True]
    assert [list(column) for column in view.neighbours([0, 1], 5)] == [[1], [2], [0.5]]


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_steering_holding_and_hurrying(movement):
    places = []

    class Drill(cosim.Policy):
        def process(self):
            view = self.view
            view.steer(view.people, [0, 2])
            for then in (
                lambda: view.hold(view.people, 100),
                lambda: view.steer(view.people, [0, -1], 0.5),
                lambda: (view.steer(view.people, None), view.hurry(view.people, 2)),
            ):
                yield view.wait(100 if len(places) == 1 else 4)
                places.append(view.position(view.people)[0])
                then()

    result = run(corridor(40, 20, policy=Drill, movement=movement))
    expected = [[10, 14], [10, 14], [10 - 8**0.5, 14 - 8**0.5]]
    assert np.allclose(places, expected, atol=0.55 if movement == "social-force" else 0.15)
    assert result.evacuation_time == pytest.approx(108 + (10 - 8**0.5) / 2, abs=0.6)


def test_a_users_process_waits_for_engine_events():
    simulation, seen = (
        cosim.Simulation(corridor(events=[{"name": "fire", "at": 2, "close": "west"}])),
        [],
    )

    def watcher():
        seen.append((yield simulation.view.on("close", "west")))
        yield simulation.view.when(evacuated=1)
        seen.append(simulation.evacuated)

    simulation.env.process(watcher())
    simulation.run()
    assert seen == [(2, "close", "west", ""), 1]


def test_the_warden_is_short_and_beats_the_nearest_exit():
    assert len((EXAMPLES / "warden.py").read_text().splitlines()) < 30
    plain = run(cosim.load(EXAMPLES / "warden.yaml", {"policy": "nearest"}))
    guided = run(EXAMPLES / "warden.yaml")
    assert guided.evacuation_time < 0.7 * plain.evacuation_time
    assert "sent to far" in guided.events["detail"][0]


def test_the_dynamic_sign_shares_the_stream():
    dark = run(cosim.load(EXAMPLES / "dynamic-signs.yaml", {"policy": "nearest"}))
    lit = run(EXAMPLES / "dynamic-signs.yaml")
    assert dark.summary["exits"]["far"]["count"] == 0
    assert min(use["count"] for use in lit.summary["exits"].values()) > 60
    assert lit.evacuation_time < 0.75 * dark.evacuation_time


def test_the_fork_at_a_queue(capsys):
    runpy.run_path(EXAMPLES / "fork_at_queue.py")
    formed, untouched, guided, reopened = (
        float(line.split()[-2]) for line in capsys.readouterr().out.splitlines()
    )
    assert formed < reopened < guided < untouched


def test_the_phased_tower_starts_with_the_fires_storey():
    people = cosim.Simulation("tower-phased").run(until=60).people
    assert set(people.dropna(subset="start_time")["start_floor"]) == {"storey-5", "storey-6"}


@pytest.mark.slow
def test_phases_clear_the_fires_storey_sooner_than_one_alarm_for_all():
    phased, at_once = (
        run(cosim.load("tower-phased", o)).summary for o in ({}, {"events.1.alarm": True})
    )
    assert phased["status"] == "complete"
    assert (
        phased["tenability"]["corridor-5"]["empty"]
        < 0.6 * at_once["tenability"]["corridor-5"]["empty"]
    )


COMPILED = """\
import numpy as np

import cosim
from cosim.arrays import Array, expand_ranges
from cosim.compiled import compiled_in_place, inlined

@inlined
def is_chosen(person: int) -> bool:
    return person == 0

@compiled_in_place
def choose(people: Array, chosen: Array) -> None:
    for index in range(len(people)):
        chosen[index] = is_chosen(people[index])

class Mine(cosim.Policy):
    def decide(self, people):
        assert expand_ranges(np.array([3, 7]), np.array([5, 8]))[1].tolist() == [3, 4, 7]
        choose(people, chosen := np.zeros(len(people), bool))
        self.view.send(people[chosen], "east")
        self.view.send(people[~chosen], "west")
"""


def test_a_policy_may_use_what_the_built_in_ones_import(with_file):
    assert list(run(with_file(COMPILED)).people["exit"]) == ["east"]
    assert list(run(with_file(COMPILED.replace("== 0", "== 1"))).people["exit"]) == ["west"]
    promised = {"Array", "expand_ranges", "compiled_in_place", "inlined"}
    for path in (EXAMPLES.parent / "policies").glob("*.py"):
        for names in re.findall(r"from cosim\.(?:arrays|compiled) import (.*)", path.read_text()):
            assert set(names.split(", ")) <= promised
