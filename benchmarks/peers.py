"""The cost of a step in cosim, JuPedSim and pyrvo, from the same state of the same room."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import cosim
from benchmarks.timing import medians, row, seconds_of, step_cost, table
from benchmarks.workloads import RADIUS, room
from cosim.arrays import Array

PEOPLE, STEPS, PEER_STEPS = 10_000, 200, 40
STARTS = {"walking": 0.5, "queueing": 20.0}  # s


def compare() -> None:
    table("model", "dt, s", "crowd", "cosim, ns", "peer, ns", "ratio")
    for model in ("velocity", "social-force", "rvo"):
        cosim.Simulation(room(100, movement=model)).run(until=10)  # compiles
        for state, start in STARTS.items():
            simulation = cosim.Simulation(room(PEOPLE, movement=model))
            simulation.run(until=start)
            dt = simulation.scenario.to_dict()["movement"]["dt"]
            peer = (_pyrvo if model == "rvo" else _jupedsim)(simulation)
            ours, theirs = medians(functools.partial(step_cost, simulation, STEPS, dt), peer)
            row(f"`{model}`", dt, state, f"{ours:,.0f}", f"{theirs:,.0f}", f"{theirs / ours:.1f}")


def jupedsim_model(name: str) -> tuple[Any, Any]:
    """A model, and the class of its people's parameters."""
    import jupedsim as jps

    if name == "social-force":
        return jps.SocialForceModel(), jps.SocialForceModelAgentParameters
    return jps.CollisionFreeSpeedModel(), jps.CollisionFreeSpeedModelAgentParameters


def add_to_jupedsim(peer: Any, agents: list[Any], radii: Array) -> list[int]:
    """JuPedSim refuses bodies that touch, so they enter small and then grow."""
    for agent in agents:
        agent.radius = 0.005
    ids = [peer.add_agent(agent) for agent in agents]
    radius_of = dict(zip(ids, radii, strict=True))
    for agent in peer.agents():
        agent.model.radius = radius_of[agent.id]
    return ids


def _outline(keys: dict[str, Any]) -> list[tuple[float, float]]:
    """The room with a porch beyond its exit, anticlockwise."""
    (side, low), (_, high) = keys["building"]["exits"]["exit"]["line"]
    porch = [(side, low), (side + 1, low), (side + 1, high), (side, high)]
    return [*porch, (side, side), (0, side), (0, 0), (side, 0)]


def _jupedsim(ours: cosim.Simulation) -> Callable[[], float]:
    import jupedsim as jps

    keys, view = ours.scenario.to_dict(), ours.view
    outline, (model, parameters) = _outline(keys), jupedsim_model(keys["movement"]["name"])
    peer = jps.Simulation(model=model, geometry=outline, dt=keys["movement"]["dt"])
    (side, low), (_, high) = outline[0], outline[3]
    stage = peer.add_exit_stage([(side + 0.3, low), *outline[1:3], (side + 0.3, high)])
    way = {"journey_id": peer.add_journey(jps.JourneyDescription([stage])), "stage_id": stage}
    people = zip(view.position(view.everyone), view.desired_speed(view.everyone), strict=True)
    agents = [parameters(position=tuple(at), desired_speed=speed, **way) for at, speed in people]
    # Its social force throws people who overlap through the walls, so they get slimmer bodies.
    radius = 0.7 * RADIUS if keys["movement"]["name"] == "social-force" else RADIUS
    add_to_jupedsim(peer, agents, np.full(len(agents), radius))
    return lambda: float(
        1e9 / peer.agent_count() * seconds_of(peer.iterate, PEER_STEPS) / PEER_STEPS
    )


def _pyrvo(ours: cosim.Simulation) -> Callable[[], float]:
    """Only its steps are timed: it finds no ways, and keeps the first preferred velocities."""
    import pyrvo

    keys, view, peer = ours.scenario.to_dict(), ours.view, pyrvo.RVOSimulator()
    model, people = keys["movement"], view.everyone
    peer.set_time_step(model["dt"])
    settings = [
        model[key] for key in ("neighbour_distance", "neighbours", "horizon", "wall_horizon")
    ]
    states = (view.position, view.velocity, view.heading, view.desired_speed)
    for at, velocity, way, speed in zip(*(state(people) for state in states), strict=True):
        index = peer.add_agent(tuple(at), *settings, RADIUS, speed, tuple(velocity))
        peer.set_agent_pref_velocity(index, tuple(speed * way))
    peer.add_obstacle(_outline(keys)[::-1])
    peer.process_obstacles()
    return lambda: 1e9 * sum(seconds_of(peer.do_step) for _ in range(STEPS)) / STEPS / len(people)
