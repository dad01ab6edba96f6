import numpy as np
import pytest
from support.checks import assert_nobody_crosses_a_wall, run_recorded
from support.scenes import corridor, room_with_exit, run, two_rooms, walker

import cosim


def test_an_announced_closure_turns_people_at_once():
    result = run(corridor(events=[{"at": 2, "close": "west", "announce": True}], sight=3))
    assert result.evacuation_time == pytest.approx(2 + 32, abs=0.1)
    assert result.events.to_numpy().tolist() == [[2.0, "close", "west", "announced"]]


def test_a_silent_closure_is_learned_on_coming_into_sight():
    result = run(corridor(events=[{"at": 2, "close": "west"}], sight=3))
    assert 7 + 37 - 0.1 <= result.evacuation_time <= 7.5 + 37.5 + 0.1


def test_a_closure_is_not_seen_through_a_wall():
    scenario = corridor(events=[{"at": 0, "close": "west"}])
    scenario["building"]["obstacles"] = [{"rect": [3, 0, 3.1, 1.2]}, {"rect": [4.5, 0.8, 4.6, 2]}]
    assert run(scenario).people["distance"][0] > 30 + 2 * 5.4


def test_a_door_that_starts_closed_is_known_to_all():
    scenario = corridor(sight=1)
    scenario["building"]["exits"]["west"]["state"] = "closed"
    assert run(scenario).evacuation_time == pytest.approx(30, abs=0.02)


def test_whoever_has_no_way_out_is_trapped_and_the_run_ends():
    scenario = two_rooms() | {"events": [{"at": 1, "close": "door"}]}
    scenario["people"]["other"] = walker(7, 1)
    result = run(scenario)
    assert list(result.people["outcome"]) == ["trapped", "evacuated"]
    assert result.evacuation_time is None
    assert result.summary["simulated_time"] < 10
    assert "1 in 'inner'" in result.summary["warnings"][1]


@pytest.mark.parametrize("announce", [True, False])
def test_the_trapped_leave_when_a_door_opens(announce):
    events = [{"at": 0, "close": "door"}, {"at": 100, "open": "door", "announce": announce}]
    simulation = cosim.Simulation(two_rooms() | {"events": events})
    assert list(simulation.run(until=50).people["outcome"]) == ["trapped"]
    assert simulation.run().evacuation_time == pytest.approx(109, abs=0.1)


def test_whoever_has_ruled_out_every_exit_looks_again():
    events = [{"at": 0, "close": ["west", "east"], "announce": True}, {"at": 60, "open": "east"}]
    result = run(corridor(events=events, sight=3))
    assert list(result.people["exit"]) == ["east"]
    assert 60 < result.evacuation_time < 200


def test_a_pause_is_not_cut_short_because_people_are_trapped():
    simulation = cosim.Simulation(two_rooms(state="closed"))
    simulation.run(until=30)
    simulation.open("door", announce=True)
    assert simulation.run().evacuation_time == pytest.approx(39, abs=0.1)


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_closing_a_door_on_people_moves_nobody_through_it(tmp_path, movement):
    scenario = two_rooms() | {"movement": movement, "people": {"all": {"count": 50, "in": "inner"}}}
    times = np.arange(2, 30, 1.3).round(2)
    scenario["events"] = [
        {"at": t + late, kind: "door"}
        for t in times
        for late, kind in ((0, "close"), (0.6, "open"))
    ]
    scenario["events"] = [
        event | {"at": round(float(event["at"]), 2)} for event in scenario["events"]
    ]
    result, tracks = run_recorded(scenario, tmp_path)
    assert_nobody_crosses_a_wall(scenario["building"], tracks, scenario["events"])
    assert result.evacuated == 50


@pytest.mark.parametrize(("at", "outcome"), [(9.95, "trapped"), (9.951, "evacuated")])
def test_an_event_between_two_steps_takes_effect_at_the_later_one(at, outcome):
    scenario = corridor(
        people={"one": walker(9.98, 1)}, events=[{"at": at, "close": ["west", "east"]}]
    )
    assert list(run(scenario).people["outcome"]) == [outcome]


def test_at_the_time_limit_there_is_no_evacuation_time():
    summary = run(room_with_exit() | {"duration": 20}).summary
    assert (summary["status"], summary["evacuation_time"], summary["simulated_time"]) == (
        "time-limit",
        None,
        20,
    )
    assert 0 < summary["evacuated"] == 100 - summary["inside"] < 100


def test_a_stall_ends_the_run_and_says_who_and_where():
    people = {
        "a": walker(9, 0.25, exit="east", radius=0.3),
        "b": walker(11, 0.25, exit="west", radius=0.3),
    }
    summary = run(corridor(20, 0.5, people=people, movement="social-force")).summary
    assert summary["status"] == "stalled"
    assert summary["simulated_time"] < 300
    assert "2 in 'corridor'" in summary["warnings"][1] and "0 at (9." in summary["warnings"][1]
