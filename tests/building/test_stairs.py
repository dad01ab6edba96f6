import numpy as np
import pytest
from support.checks import run_recorded, steady_flow
from support.scenes import refusal, room_with_exit, run, two_floors, walker

import cosim

LEVEL_TIME = 15 / 1.34


@pytest.mark.parametrize(("going", "speed"), [("down", 0.89), ("up", 0.67)])
def test_a_stair_is_walked_at_its_speed(going, speed, tmp_path):
    result, tracks = run_recorded(two_floors(going=going), tmp_path)
    assert result.evacuation_time == pytest.approx(LEVEL_TIME + 10 / speed, abs=0.1)
    assert result.people["distance"][0] == pytest.approx(25, abs=0.02)
    order = ["high", "stair", "low"]
    assert list(tracks["floor"].unique()) == (order if going == "down" else order[::-1])
    assert (tracks["floor"] == "stair").sum() * 0.05 == pytest.approx(10 / speed, abs=0.1)


def test_stair_speeds_can_be_set_and_scale_with_the_person():
    scenario = two_floors(speed_down=0.5)
    assert run(scenario).evacuation_time == pytest.approx(LEVEL_TIME + 20, abs=0.1)
    scenario["people"]["one"]["speed"] = 0.67
    assert run(scenario).evacuation_time == pytest.approx(2 * LEVEL_TIME + 40, abs=0.2)


def test_tracks_on_a_stair_run_from_its_top_line_to_its_bottom_line(tmp_path):
    scenario = two_floors()
    scenario["building"]["floors"]["low"] |= {
        "rooms": {"below": {"rect": [19, 0, 30, 2]}},
        "exits": {"out": {"line": [[30, 0], [30, 2]]}},
    }
    scenario["building"]["stairs"]["stair"]["bottom"] = {"floor": "low", "line": [[19, 0], [19, 2]]}
    scenario["people"]["one"]["positions"] = [[5, 0.6]]
    _, tracks = run_recorded(scenario, tmp_path)
    assert np.hypot(tracks["x"].diff(), tracks["y"].diff()).max() < 0.07
    assert tracks["y"].between(0.55, 0.65).all()


def crowd_on(scenario, count=120):
    rooms = scenario["building"]["floors"]["high"]["rooms"]
    rooms["above"] = {"rect": [0, -4, 10, 6]}
    return scenario | {"people": {"all": {"count": count, "in": "above"}}}


def test_flow_follows_a_stairs_width_and_is_below_a_doors():
    narrow, wide = (
        np.mean(
            [
                steady_flow(run(crowd_on(two_floors(w)), seed=s).people["exit_time"])
                for s in (1, 2, 3, 4)
            ]
        )
        for w in (1.2, 2.4)
    )
    door = steady_flow(run(room_with_exit(1.2)).people["exit_time"])
    assert 0.5 * door < narrow < 0.8 * door
    # In proportion to the width, less a margin of up to 0.2 m along each side.
    assert 2.4 / 1.2 * 0.95 < wide / narrow < (2.4 - 0.4) / (1.2 - 0.4)
    squeezed = crowd_on(two_floors(2.4))
    squeezed["building"]["stairs"]["stair"]["width"] = 1.2
    assert steady_flow(run(squeezed).people["exit_time"]) == pytest.approx(narrow, rel=0.2)


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_people_feel_each_other_across_a_stairs_end(tmp_path, movement):
    """Someone stands just beyond the foot of a stair that is too narrow to pass them in."""
    scenario = two_floors(0.6) | {"movement": movement, "duration": 16.3}
    scenario["people"]["still"] = walker(9.9, 0.3, floor="low", premovement=100)
    scenario["people"]["one"]["positions"] = [[5, 0.3]]
    _, tracks = run_recorded(scenario, tmp_path)
    on_stair = tracks[(tracks["id"] == 0) & (tracks["floor"] == "stair")]
    assert on_stair["time"].max() > (15.4 if movement == "velocity" else 15.5)  # alone: 15.0 s


def test_counterflow_on_a_stair_is_slower_but_gets_through():
    scenario = crowd_on(two_floors(1.2), 40)
    scenario["building"]["floors"]["high"]["exits"] = {"roof": {"line": [[0, 0], [0, 2]]}}
    scenario["people"]["all"]["exit"] = "out"
    alone = run(scenario).evacuation_time
    scenario["people"]["up"] = {"count": 20, "in": "below", "exit": "roof"}
    assert 1.1 * alone < run(scenario).evacuation_time < 4 * alone


def test_a_closed_stair_is_not_entered_but_can_be_left():
    on_it = run(two_floors() | {"events": [{"at": 8, "close": "stair"}]})
    before_it = run(two_floors() | {"events": [{"at": 2, "close": "stair"}]})
    assert on_it.evacuation_time == run(two_floors()).evacuation_time
    assert list(before_it.people["outcome"]) == ["trapped"]


def test_a_one_way_stair():
    assert run(two_floors(one_way="down")).evacuated == 1
    assert "no way out" in refusal(two_floors(one_way="up"))


def test_a_repeated_floor_gives_numbered_floors_rooms_and_flights():
    overrides = {
        "building.floors.storey.repeat": 19,
        "events": [],
        "people": {"one": walker(1, 9, floor="storey-19", speed=1.34)},
    }
    simulation = cosim.Simulation(cosim.load("tower-fire", overrides))
    assert set(simulation.graph["west-stair-19"]) == {"west-landing-19", "west-landing-18"}
    assert set(simulation.graph["west-stair-1"]) == {"west-landing-1", "west-foot"}
    assert 19 * 9 / 0.89 < simulation.run().evacuation_time < 19 * (9 / 0.89 + 2) + 5


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("building.stairs.stair.top.floor", "hihg", "Did you mean 'high'?"),
        ("building.stairs.stair.top.line", [[5, 0.5], [5, 1.5]], "on no wall"),
        ("building.stairs.stair.length", 3, "cannot rise 4 m"),
        ("building.floors.high.elevation", -4, "below the bottom"),
        ("people.one.floor", None, "several floors"),
    ],
)
def test_faulty_stairs_are_refused(key, value, words):
    assert words in refusal(two_floors(), {key: value})
