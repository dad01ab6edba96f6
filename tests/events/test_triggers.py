import numpy as np
import pytest
from support.scenes import corridor, refusal, room_with_exit, run, two_floors, two_rooms, walker

import cosim


def fired(events, scenario=None, **options):
    log = run((scenario or corridor()) | {"events": events}, **options).events
    return list(log[log["kind"] == "event"][["target", "time"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("trigger", "times"),
    [
        ({"every": 3}, [3, 6, 9]),
        ({"every": 3, "at": 1}, [1, 4, 7]),
        ({"every": "2 s", "times": 2}, [2, 4]),
        ({"every": 2, "at": 0, "until": 4}, [0, 2, 4]),
        ({"at": 1, "delay": 0.5}, [1.5]),
    ],
)
def test_times(trigger, times):
    scenario = corridor(people={"one": walker(9.5, 1)})
    assert fired([{"name": "tick", **trigger}], scenario) == [("tick", time) for time in times]


def test_after_follows_each_firing():
    events = [{"name": "b", "after": "a", "delay": 0.3}, {"name": "a", "every": 4}]
    assert fired(events) == [("a", 4), ("b", 4.3), ("a", 8), ("b", 8.3)]


def test_a_drawn_time_follows_its_distribution_and_the_seed_alone():
    event = {"name": "fire", "at": {"uniform": [2, 6]}}
    times = [fired([event], seed=seed)[0][1] for seed in range(40)]
    assert 2 <= min(times) < 2.5 and 5.5 < max(times) <= 6
    assert np.mean(times) == pytest.approx(4, abs=0.5)
    assert fired([{"name": "other", "at": {"uniform": [7, 8]}}, event], seed=3)[0][1] == times[3]


@pytest.mark.parametrize(
    ("condition", "time"),
    [
        ({"count": "outer", "above": 0}, 4),
        ({"count": "inner", "below": 1, "for": 2}, 6),
        ({"density": "outer", "above": 0.039}, 4),
        ({"density": "outer", "above": 0.041}, None),
        ({"count": {"rect": [2, 0, 3, 5]}, "above": 0}, 1),
        ({"count": {"rect": [2, 0, 3, 5]}, "above": 0, "for": 1.5}, None),
    ],
)
def test_when_a_walker_passes(condition, time):
    scenario = two_rooms() | {"people": {"one": walker(1.1, 2.5)}}
    assert fired([{"name": "it", "when": condition}], scenario) == ([("it", time)] if time else [])


def test_when_a_share_is_out():
    people = {str(x): walker(x + 0.1, 1) for x in (2, 4, 6, 8)}
    assert fired([{"name": "half", "when": {"evacuated": "50%"}}], corridor(people=people)) == [
        ("half", 4.25)
    ]


def test_a_queue_is_those_who_are_held_up():
    event = [{"name": "jam", "when": {"queue": "out", "above": 15, "for": 3}}]
    assert len(fired(event, room_with_exit(1, 40))) == 1
    assert fired(event, room_with_exit(7.9, 18, (20, 8))) == []


def test_when_fires_again_only_after_failing():
    people = {"a": walker(4.1, 1), "b": walker(8.1, 1)}
    event = {"name": "in", "when": {"count": {"rect": [1, 0, 3, 2]}, "above": 0}}
    assert fired([event], corridor(people=people)) == [("in", 1.25)]
    assert fired([event | {"times": 5}], corridor(people=people)) == [("in", 1.25), ("in", 5.25)]


def test_simultaneous_events_come_in_the_order_of_the_file_then_users_sight_and_policies():
    order = []

    class Noting(cosim.Policy):
        def decide(self, people):
            order.append((self.view.now, "policy", *self.view.believe_open(people, "west")))
            super().decide(people)

    events = [
        {"name": "follows", "after": "early", "delay": 1},
        {"name": "repeats", "every": 2, "times": 1},
        {"name": "watched", "when": {"count": "corridor", "above": 0, "for": 2}},
        {"name": "timed", "at": 2, "close": "west"},
        {"name": "early", "at": 1},
    ]
    simulation = cosim.Simulation(corridor(events=events, policy=Noting))

    def user():
        yield simulation.env.timeout(2)
        targets = list(simulation.snapshot().events["target"])
        order.append((simulation.now, targets, *simulation.view.believe_open([0], "west")))

    simulation.env.process(user())
    simulation.run(until=2.1)
    assert order == [
        (0, "policy", True),
        (2, ["early", "follows", "repeats", "watched", "timed", "west"], True),
        (2, "policy", False),
        (2, "policy", False),
    ]


@pytest.mark.parametrize(("at", "step"), [(1, 20), (1.001, 21), (1.05, 21), (0.35 + 0.7, 21)])
@pytest.mark.parametrize(
    "action",
    [
        {"change": {"speed": 2}},
        {"direct": "east"},
        {"close": "west", "announce": True},
        {"smoke": {"visibility": 1}},
        {"block": {"rect": [2, 0, 3, 2]}},
    ],
)
def test_the_step_at_which_an_action_takes_effect(action, at, step):
    def place(events, steps):
        simulation = cosim.Simulation(corridor(events=events, smoke_aversion=0))
        simulation.run(until=steps * 0.05)
        return simulation.view.position([0])[0, 0]

    event = [{"at": at, **action}]
    assert place(event, step) == place([], step)
    assert abs(place(event, step + 1) - place([], step + 1)) > 0.01


def test_a_condition_can_free_the_trapped_and_an_idle_repeat_keeps_no_run_going():
    scenario = two_rooms(state="closed")
    opening = {"when": {"count": "inner", "above": 0, "for": 100}, "open": "door"}
    assert run(scenario | {"events": [opening]}).evacuation_time == pytest.approx(109, abs=0.1)
    summary = run(scenario | {"events": [{"every": 5, "announce": True}]}).summary
    assert summary["status"] == "trapped" and summary["simulated_time"] < 10


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"at": 1, "alarm": "corridr"}, "events.0.alarm.in: there is no room 'corridr'. Did you"),
        ({"at": 1, "smoke": {"floor": "first", "visibility": 2}}, "no floor 'first'"),
        ({"at": 1, "smoke": {"series": [[5, 3], [2, 1]]}}, "series.1: the time 2 s comes after"),
        ({"at": 1, "smoke": {"visibility": 0}}, "out of range"),
        ({"at": 1, "noise": {"in": "hall", "level": 80}}, "no room 'hall'"),
        ({"at": 1, "announce": {"about": "est"}}, "announce.about: there is no door"),
        ({"at": 1, "announce": {"compliance": 80}}, "at most 1"),
        ({"at": 1, "direct": {"to": "east", "group": "two"}}, "no group 'two'"),
        ({"at": 1, "direct": "corridor"}, "no door, exit or stair 'corridor'"),
        ({"at": 1, "change": {"policy": "nearst"}}, "Did you mean 'nearest'"),
        ({"at": 1, "add": {"count": 2, "profile": "kid"}}, "no profile 'kid'"),
        ({"at": 1, "add": {"positions": [[50, 1]]}}, "not on the walkable area"),
        ({"at": 1, "block": {"rect": [50, 0, 60, 2]}}, "nothing walkable"),
        ({"at": 1, "sign": {"name": "s", "to": "east"}}, "no sign 's'"),
        ({"after": "fire", "close": "east"}, "no event named 'fire'"),
        ({"name": "a", "after": "a"}, "in a circle"),
        ({"when": {"queue": "door", "above": 1}, "open": "east"}, "when.queue: there is no door"),
        ({"when": {"density": "hall", "above": 1}, "open": "east"}, "no room 'hall'"),
        ({"when": {"density": "corridor"}, "open": "east"}, "above, below"),
        ({"at": 1, "after": "a", "open": "east"}, "exclude each other"),
        ({"close": "east"}, "no trigger"),
        ({"at": 1}, "does nothing"),
        ({"every": 0, "close": "east"}, "out of range"),
    ],
)
def test_a_faulty_event_is_refused_before_the_run(event, words):
    assert words in refusal(corridor(events=[event]))


def test_an_area_needs_its_floor():
    event = {"at": 1, "block": {"rect": [2, 0, 3, 1]}}
    assert "several floors" in refusal(two_floors() | {"events": [event]})
