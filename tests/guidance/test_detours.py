"""Jams inside a room, and the capacity of passages that have no door."""

import copy

import numpy as np
import pytest
from support.random_buildings import furnished_scenario, random_scenario
from support.scenes import corridor, run, walker

import cosim
from cosim.core.subsystem import Subsystem
from cosim.engine.subsystems import SUBSYSTEMS


def theatre(rows=15, clear=0.45, side=1.2, middle=1.2, door=3.0, **keys):
    """Two blocks of ten seats a row, and one exit at the back of the middle aisle."""
    width, back = 2 * side + middle + 11, 4 + 0.9 * rows
    lefts = {"left": side, "right": side + 5.5 + middle}
    aisles = {
        "west": (0, side),
        "middle": (side + 5.5, lefts["right"]),
        "east": (width - side, width),
    }
    line = [[(width - door) / 2, back + 2], [(width + door) / 2, back + 2]]
    return {
        "building": {
            "rooms": {"hall": {"rect": [0, 0, width, back + 2]}},
            "seats": {
                name: {"rect": [x, 4, x + 5.5, back], "facing": "south", "clear": clear}
                for name, x in lefts.items()
            },
            "exits": {"main": {"line": line}},
        },
        "people": {"audience": {"occupied": 1}},
        "measure": {
            "lines": {n: {"line": [[x, back - 0.1] for x in xs]} for n, xs in aisles.items()}
        },
        **keys,
    }


def times(scenario, seeds):
    loaded = cosim.load(scenario)
    return np.array([run(loaded, seed=seed).evacuation_time for seed in seeds])


@pytest.mark.parametrize("policy", ["quickest", "planned"])
def test_all_aisles_carry_people(policy):
    summary = run(theatre(10, policy=policy)).summary
    assert min(summary["lines"][aisle]["count"] for aisle in ("west", "middle", "east")) > 45
    assert summary["evacuation_time"] < 0.7 * run(theatre(10, policy="nearest")).evacuation_time


@pytest.mark.slow
@pytest.mark.parametrize("door", [1.6, 3.0])
def test_narrowing_any_passage_never_shortens_the_mean_time(door):
    usual = times(theatre(door=door), range(15))
    for narrowed in ({"clear": 0.4}, {"side": 0.8}, {"middle": 0.8}, {"door": 0.75 * door}):
        gain = usual - times(theatre(**{"door": door} | narrowed), range(15))
        assert gain.mean() < max(2 * gain.std(ddof=1) / 15**0.5, 0.01 * usual.mean()), narrowed


def hall_with_neck(policy):
    """The wide exit lies beyond a passage of 1 m, and a 2 m exit at the hall's far end."""
    outline = [[0, 0], [25, 0], [25, 12], [6, 12], [6, 16], [9, 16], [9, 19], [2, 19], [2, 16]]
    return {
        "building": {
            "rooms": {"hall": {"polygon": [*outline, [5, 16], [5, 12], [0, 12]]}},
            "exits": {"wide": {"line": [[3, 19], [8, 19]]}, "far": {"line": [[25, 5], [25, 7]]}},
        },
        "people": {"all": {"area": {"rect": [0, 0, 10, 11]}, "count": 200}},
        "policy": policy,
    }


@pytest.mark.parametrize("policy", ["quickest", "planned"])
def test_a_passage_without_a_door_gets_its_share_by_its_width(policy):
    assert 45 < run(hall_with_neck(policy)).summary["exits"]["wide"]["count"] < 75


def flow_bound(scenario):
    keys = {"scenario": scenario, "runs": 1, "bound": {"specific_flow": 1}}
    return cosim.Study(keys).run(workers=1).runs.loc[0, "flow_bound"]


def test_the_bound_counts_a_passage_a_corner_and_aisles():
    neck = hall_with_neck("nearest")
    del neck["building"]["exits"]["far"]
    assert 200 / 1 < flow_bound(neck) < 200 / 1 + 6
    corner = copy.deepcopy(neck)
    outline = [[0, 0], [11, 0], [11, 12], [12.5, 12], [12.5, 20], [9.5, 20], [9.5, 11], [0, 11]]
    corner["building"] = {
        "rooms": {"hall": {"polygon": outline}},
        "exits": {"out": {"line": [[9.5, 20], [12.5, 20]]}},
    }
    assert 200 / 1.5 < flow_bound(corner) < 200 / 1.5 + 6
    assert 200 / 3 < flow_bound(theatre(10, side=1, middle=1, door=8)) < 200 / 3 + 4


@pytest.mark.parametrize("seed", [1, 2])  # with 1, going round is hardly longer
def test_people_go_round_the_queue_for_another_exit(seed):
    def time_to_cross(policy):
        keys = corridor(30, 10, policy=policy)
        keys["building"]["exits"]["side"] = {"line": [[14.6, 0], [15.4, 0]]}
        queue = {"area": {"rect": [10, 0, 20, 8]}, "count": 130, "exit": "side"}
        late = {"area": {"rect": [0, 0, 3, 3]}, "count": 6, "exit": "east", "premovement": 15}
        keys["people"] = {"late": late | {"speed": 1.3}, "queue": queue}
        people = cosim.Simulation(keys, seed=seed).run(until=60).people
        return people["exit_time"][:6].fillna(60).mean() - 15

    round_the_queue = 2 * np.hypot(15, 6) / 1.3
    assert time_to_cross("quickest") < 1.25 * round_the_queue < time_to_cross("nearest")


def test_everyone_goes_round_what_a_subsystem_deters_them_from(monkeypatch):
    class Puddle(Subsystem):
        def start(self):
            x, y = (getattr(self.world.navigator.fields, f"cell_{axis}") - 6 for axis in "xy")
            self._cost = {0: np.float32(20) * (np.hypot(x - 25, y - 4) < 4)}

        def deterrence(self):
            return self._cost

    monkeypatch.setattr("cosim.engine.prepared.SUBSYSTEMS", [*SUBSYSTEMS, Puddle])
    keys = corridor(50, 12, policy="nearest", people={"one": walker(5, 5, exit="east")})
    simulation = cosim.Simulation(keys)
    simulation.run(until=20.3)
    assert simulation.view.position(np.array([0]))[0, 1] > 7.9


def test_someone_who_cannot_see_the_exit_follows_the_walls_to_it():
    building = {
        "rooms": {"hall": {"rect": [0, 0, 20, 20]}},
        "exits": {"out": {"line": [[9, 20], [10, 20]]}},
    }
    keys = {"building": building, "people": {"one": walker(10, 3, knows=[])}}
    assert run(keys).people["distance"][0] == pytest.approx(17, abs=0.5)
    assert 30 < run(keys | {"sight": 2}).people["distance"][0] < 45


def crowded(seed):
    keys = random_scenario(seed, opposed=False)
    return keys | {"people": {"all": {"count": 3 * keys["people"]["free"]["count"]}}}


def is_clearly_slower(one, other):
    """By over 3%, and by over three standard errors on seeds other than those that suggested it."""
    if times(one, range(3)).mean() < 1.03 * times(other, range(3)).mean():
        return False
    loss = times(one, range(3, 23)) - (usual := times(other, range(3, 23)))
    return loss.mean() > max(0.03 * usual.mean(), 3 * loss.std(ddof=1) / 20**0.5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_planned_is_never_clearly_slower_than_nearest(seed):
    keys = crowded(seed) if seed % 3 else furnished_scenario(seed)
    assert not is_clearly_slower(keys | {"policy": "planned"}, keys | {"policy": "nearest"})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16, 36))
def test_one_more_exit_or_a_wider_door_does_not_slow_quickest(seed):
    keys = crowded(seed) | {"policy": "quickest"}
    for kind in ("exits", "doors"):
        for name, opening in list(keys["building"][kind].items())[:2]:
            lesser, line = copy.deepcopy(keys), np.array(opening["line"])
            if np.hypot(*(line[1] - line[0])) > 0.85:
                narrower = line.mean(axis=0) + 0.7 * (line - line.mean(axis=0))
                lesser["building"][kind][name]["line"] = narrower.tolist()
                assert not is_clearly_slower(keys, lesser), f"{name} narrowed"
            if kind == "exits":
                del lesser["building"][kind][name]
                assert not is_clearly_slower(keys, lesser), f"{name} walled up"
