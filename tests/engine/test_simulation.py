import signal

import pandas as pd
import pytest
from support.scenes import corridor, run

import cosim


@pytest.mark.parametrize("movement", ["velocity", "social-force"])
def test_pauses_frames_threads_and_onlookers_change_nothing(tmp_path, movement):
    scenario = cosim.load("starter", {"movement": movement})
    plain = run(scenario, out=tmp_path / "plain")
    paused = cosim.Simulation(scenario, out=tmp_path / "paused", threads=2)

    def onlooker():
        while True:
            yield paused.env.timeout(0.37)

    paused.env.process(onlooker())
    for time in (0, 0.013, 4, 15, 15.001, 22.22):
        paused.run(until=time)
        assert paused.now == time
    other_rate = run(
        cosim.load("starter", {"movement": movement, "record.fps": 7}), out=tmp_path / "rate"
    )
    for result in (paused.run(), other_rate):
        assert result.people.equals(plain.people)
        assert result.summary == plain.summary
    tracks = [
        pd.read_parquet(tmp_path / name / "trajectories.parquet") for name in ("plain", "paused")
    ]
    assert tracks[0].equals(tracks[1])


def test_a_method_call_at_a_pause_equals_an_event_at_that_time():
    simulation = cosim.Simulation(cosim.load("office-fire", {"events": []}))
    simulation.run(until=30)
    simulation.close("east")
    assert not simulation.graph.nodes["east"]["open"]
    assert simulation.run().people.equals(run("office-fire").people)


def test_a_users_process_sees_the_crowd_as_it_is_now_and_can_act():
    simulation, seen = cosim.Simulation(corridor()), []

    def warden():
        for _ in range(3):
            yield simulation.env.timeout(1.1)
            seen.append(simulation.snapshot().people["end_x"][0])
        simulation.close("west", announce=True)

    simulation.env.process(warden())
    assert simulation.run().evacuation_time == pytest.approx(3.3 + 33.3, abs=0.1)
    assert seen == pytest.approx([8.9, 7.8, 6.7], abs=1e-3)


def test_a_result_is_a_snapshot_and_the_clock_reaches_until():
    simulation = cosim.Simulation(corridor())
    early = simulation.run(until=5)
    final = simulation.run(until=50)
    assert (early.evacuated, early.evacuation_time, early.summary["status"]) == (0, None, "paused")
    assert list(early.people["outcome"]) == ["inside"]
    assert simulation.now == 50
    assert simulation.run() is final
    assert final.summary["simulated_time"] == pytest.approx(10, abs=0.06)


def test_an_interrupted_run_can_go_on():
    simulation = cosim.Simulation("starter")
    with pytest.raises(KeyboardInterrupt):
        simulation.run(progress=lambda s: s.now > 5 and signal.raise_signal(signal.SIGINT))
    assert 5 < simulation.now < 6
    assert simulation.run().people.equals(run("starter").people)


def test_nobody_to_evacuate():
    assert run(corridor(people={"none": {"count": 0}})).evacuation_time == 0


def test_misuse_is_refused():
    simulation = cosim.Simulation("starter")
    simulation.run(until=2)
    for misuse, words in [
        (lambda: simulation.close(["west", "eats"]), "Did you mean 'east'"),
        (lambda: simulation.run(until=1), "already 2 s"),
        (lambda: cosim.Simulation("starter", seed=1.5), "whole number"),
        (lambda: cosim.Simulation("office"), "is a building"),
    ]:
        with pytest.raises(cosim.InputError, match=words):
            misuse()
    assert simulation.graph.nodes["west"]["open"]


def test_changing_a_results_tables_changes_nothing_in_the_run():
    simulation = cosim.Simulation("office-fire")
    first = simulation.run(until=45)
    for name in ("people", "crossings", "knowledge", "decisions", "crowding", "occupancy"):
        kept = getattr(first, name).copy()
        getattr(first, name).loc[:, kept.select_dtypes("number").columns] = 0
        assert len(kept) and getattr(simulation.snapshot(), name).equals(kept), name
