"""A whole evacuation in cosim and in JuPedSim, each with its default model and time step."""

import statistics
import time
from pathlib import Path
from typing import Any

import shapely

import cosim
from benchmarks.peers import add_to_jupedsim, jupedsim_model
from benchmarks.timing import REPEATS, in_new_process, row, table


def compare(scenario: Path) -> None:
    result = cosim.Simulation(scenario).run()  # compiles
    ours = statistics.median(in_new_process(_cosim_seconds, scenario) for _ in range(REPEATS))
    start = time.perf_counter()
    peer = _run_jupedsim(result)
    theirs, people = time.perf_counter() - start, len(result.people)
    table("tool", "people out", "simulated, s", "took, s")
    row("cosim", result.evacuated, f"{result.summary['simulated_time']:.0f}", f"{ours:.2f}")
    row("JuPedSim", people - peer.agent_count(), f"{peer.elapsed_time():.0f}", f"{theirs:.1f}")
    print(f"\ncosim is {theirs / ours:.1f} times as fast.")


def _cosim_seconds(scenario: Path) -> float:
    """With the code loaded, as JuPedSim's is, but nothing of this building prepared."""
    cosim.Simulation("office-fire").run()
    start = time.perf_counter()
    cosim.Simulation(scenario).run()
    return time.perf_counter() - start


def _run_jupedsim(result: cosim.Result) -> Any:
    """People start where and when they did in cosim, and go to the exit area that they used.

    It is stopped at cosim's evacuation time, so that a jam of its own does not count against it.
    """
    import jupedsim as jps

    building, people = result._building, result.people
    (floor,), (model, parameters) = building.floors, jupedsim_model("velocity")
    peer = jps.Simulation(model=model, geometry=shapely.transform(floor.walkable, floor.to_plan))
    ways = {}
    for gate in building.gates:
        if gate.area is not None:
            stage = peer.add_exit_stage(shapely.transform(gate.area, floor.to_plan).convex_hull)
            journey = peer.add_journey(jps.JourneyDescription([stage]))
            ways[building.openings[gate.opening].name] = {"journey_id": journey, "stage_id": stage}
    agents = [
        parameters(position=(person.start_x, person.start_y), desired_speed=0, **ways[person.exit])
        for person in people.itertuples()
    ]
    ids = add_to_jupedsim(peer, agents, people["radius"])
    waiting = sorted(zip(people["start_time"], ids, people["speed"], strict=True), reverse=True)
    while peer.agent_count() and peer.elapsed_time() < result.summary["simulated_time"]:
        while waiting and waiting[-1][0] <= peer.elapsed_time():
            _, agent, speed = waiting.pop()
            peer.agent(agent).model.desired_speed = speed
        peer.iterate(10)
    return peer
