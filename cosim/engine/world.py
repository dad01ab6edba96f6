"""The state of one run: the truth, the crowd and what it knows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import simpy
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.graph import building_graph
from cosim.building.zones import Zone
from cosim.crowd.populate import Group, populate
from cosim.crowd.state import NO_GATE, WAITING, WALKING, Crowd
from cosim.engine.clock import PERCEPTION, Clock
from cosim.engine.conditions import Condition
from cosim.engine.knowledge import UNKNOWN, Knowledge
from cosim.engine.signs import Display
from cosim.engine.smoke import Smoke, Source
from cosim.movement.kernel import Kernel
from cosim.navigation.air import Air
from cosim.navigation.imbalance import imbalance
from cosim.navigation.navigator import navigator_of
from cosim.navigation.routes import NO_EXIT, NO_ROUTE, Routes
from cosim.navigation.sight import Sight
from cosim.results.result import Event

if TYPE_CHECKING:
    from cosim.engine.prepared import Prepared

QUIET = 50.0  # dB


class World:
    def __init__(self, scenario: "Prepared", seed: int, threads: int) -> None:
        self.spec, self.seed = scenario.spec, seed
        self.building, self.navigator = scenario.building, scenario.navigator
        self.graph = building_graph(self.building)
        self.routes, self.crowd = Routes(self.navigator), Crowd(seed)
        with scenario.source.locating():
            points, warnings = populate(scenario.groups, self.crowd, seed)
        self.warnings = [*scenario.warnings, *warnings]
        self.is_open = np.array([opening.starts_open for opening in self.building.openings])
        self.kernel = Kernel(scenario.movement, self.crowd, self.routes, threads)
        self.kernel.set_passable(self.navigator.passable(self.is_open))
        self.clock = Clock(self.kernel.dt, self.kernel.advance_to)
        self.knowledge = Knowledge(self.crowd, self.clock, self.is_open)
        self.smoke = Smoke(self.navigator, self.spec.visibility_limit)
        self.noise = np.full(len(self.building.rooms), QUIET)
        self.signs = dict(scenario.signs)
        self.last_changed = 0.0
        self.events: list[Event] = []
        self.decisions = [(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int32))]
        self.blocks: list[tuple[float, str, str]] = []
        self.react: Callable[[], None] = lambda: None
        self._listeners: list[tuple[str, str | None, simpy.Event]] = []
        self.watches: list[tuple[Condition, simpy.Process]] = []
        self._entered = 0
        self._is_stirred = False
        self.enter(np.arange(self.crowd.size), points, alarmed=not scenario.waits_for_alarm)
        self.imbalance = imbalance(self.routes, self.is_open, self.crowd.get("cell"))
        for number, group in enumerate(scenario.groups.values()):
            self.brief(np.flatnonzero(self.crowd.traits["group"] == number), group)

    @property
    def now(self) -> float:
        return float(self.clock.now)

    @property
    def evacuated(self) -> int:
        return self.crowd.size - self.kernel.inside - self.outside

    @property
    def outside(self) -> int:
        """How many have been added, and have yet to enter."""
        return self.crowd.size - self._entered

    @property
    def sight(self) -> Sight:
        return Sight(self.navigator, self.is_open, self.smoke.air, self.spec.sight)

    @property
    def clear_sight(self) -> Sight:
        return Sight(self.navigator, self.is_open, Air.clear(self.navigator), np.inf)

    def log(self, kind: str, target: str, detail: str = "") -> None:
        event = Event(self.now, kind, target, detail)
        self.events.append(event)
        listeners, self._listeners = self._listeners, []
        for listener in listeners:
            if listener[0] == kind and listener[1] in (None, target):
                listener[2].succeed(event)
            else:
                self._listeners.append(listener)

    def next_logged(self, kind: str, target: str | None) -> simpy.Event:
        self._listeners.append((kind, target, self.clock.event()))
        return self._listeners[-1][2]

    def stir(self) -> None:
        """Let people respond once this moment's strategic events are over."""

        def respond(_: simpy.Event) -> None:
            self._is_stirred = False
            with self.clock.owning():
                self.react()

        if not self._is_stirred:
            self._is_stirred = True
            self.clock.after(0, PERCEPTION).callbacks.append(respond)

    def rooms_of(self, people: Array) -> Array:
        return np.asarray(self.navigator.fields.cell_room[self.crowd.get("cell", people)])

    def levels_of(self, people: Array) -> Array:
        return np.asarray(self.navigator.room_level[self.rooms_of(people)])

    def plan_points(self, people: Array) -> Array:
        return self.building.to_plan(self.levels_of(people), self.crowd.points(people))

    def people_in(self, zone: Zone) -> Array:
        inside = self.crowd.inside()
        return np.asarray(inside[zone.holds(self.rooms_of(inside), *self.crowd.points(inside).T)])

    def queue_at(self, openings: list[int]) -> Array:
        """Those who head for one of the openings, and are held to under half their speed."""
        crowd = self.crowd
        people = crowd.inside()
        target = crowd.get("target", people)
        heads_there = np.isin(self.navigator.gates["opening"][target], openings) & (
            target != NO_GATE
        )
        return np.asarray(people[heads_there & crowd.get("queues", people)])

    def have_way_out(self, people: Array) -> Array:
        """Who could get out now, whatever they believe."""
        passable = self.navigator.passable(self.is_open)
        return self.routes.has_way_out(passable, self.crowd.get("cell", people))

    def see(self, people: Array, opening: int) -> Array:
        crowd = self.crowd
        return self.sight.of_opening(opening, crowd.points(people), crowd.get("cell", people))

    def neighbours(self, people: Array, others: Array, reach: float) -> tuple[Array, Array, Array]:
        """Each pair within reach with no wall between: the person, the other, and the distance."""
        from scipy.spatial import KDTree

        here, there = self.crowd.points(people), self.crowd.points(others)
        trees = (KDTree(points, balanced_tree=False) for points in (here, there))
        pairs = KDTree.sparse_distance_matrix(*trees, reach, output_type="ndarray")
        pairs = pairs[people[pairs["i"]] != others[pairs["j"]]]
        pairs = pairs[self.clear_sight.between(here[pairs["i"]], there[pairs["j"]])]
        return people[pairs["i"]], others[pairs["j"]], pairs["v"]

    def brief(self, people: Array, group: Group) -> None:
        """Give newcomers their group's ignorance of exits."""
        for way_out in group.unknown_exits:
            self.knowledge.make_unknown(people, way_out)

    def enter(self, people: Array, points: Array, *, alarmed: bool = True) -> None:
        crowd, traits = self.crowd, self.crowd.traits
        points = self.kernel.model.arrange(points, crowd.points(crowd.inside()), self.navigator)
        crowd.set("x", people, points[:, 0])
        crowd.set("y", people, points[:, 1])
        crowd.set("cell", people, self.navigator.cells_at(points))
        crowd.set("state", people, WAITING)
        crowd.set("start_time", people, np.inf)
        traits["entry_time"][people], traits["entry_level"][people] = (
            self.now,
            self.levels_of(people),
        )
        traits["entry_point"][people] = self.plan_points(people)
        self.kernel.admit(people, self.clock.step_at(self.now))
        self._entered += len(people)
        self.knowledge.note_newcomers()
        if alarmed:
            self.alarm(people)

    def alarm(self, people: Array) -> int:
        """Start the pre-movement time of those who have heard no alarm, and count them."""
        traits = self.crowd.traits
        people = people[np.isnan(traits["start_time"][people])]
        traits["start_time"][people] = self.now + traits["premovement"][people]
        self.hold(people, 0.0)
        down = people[self.crowd.get("fallen", people) > 0]
        rises = self.crowd.column("down until", 0.0)[down]
        self.crowd.set("start_time", down, np.maximum(traits["start_time"][down], rises))
        return len(people)

    def fell(self, people: Array, seconds: float | None) -> None:
        """Lay people on the floor, for a time or for good."""
        crowd, seconds = self.crowd, np.inf if seconds is None else seconds
        self.hold(people, seconds)
        crowd.column("down until", 0.0)[people] = self.now + seconds
        for field, value in {
            "fallen": 1,
            "next_vx": 0,
            "next_vy": 0,
            "next_squeeze": 0,
            "kept": 0,
        }.items():
            crowd.set(field, people, value)
        crowd.traits["fall_time"][people] = np.fmin(crowd.traits["fall_time"][people], self.now)
        self.kernel.widen_reach()
        for person, level, point in zip(
            people, self.levels_of(people), crowd.points(people), strict=True
        ):
            self.log("fall", str(person), f"at {self.building.describe_point(level, *point)}")

    def hold(self, people: Array, seconds: float) -> None:
        crowd = self.crowd
        people = people[crowd.get("fallen", people) == 0]
        earliest = np.nan_to_num(crowd.traits["start_time"][people], nan=np.inf, posinf=np.inf)
        crowd.set("start_time", people, np.maximum(earliest, self.now + seconds))
        crowd.set("state", people[crowd.get("state", people) == WALKING], WAITING)

    def steer(self, people: Array, aims: Array, weight: Array | float, is_point: bool) -> None:
        """Aims are unit vectors, or points on the sheet. Nobody on a stair or astray heeds them."""
        crowd = self.crowd
        weights = weight * (self.levels_of(people) < len(self.building.floors))
        heeds = ~crowd.column("astray", False, np.bool_)[people]
        crowd.set("steer_x", people[heeds], aims[heeds, 0])
        crowd.set("steer_y", people[heeds], aims[heeds, 1])
        crowd.set("steers_to_point", people[heeds], is_point)
        crowd.set("steering", people[heeds], weights[heeds])

    def set_open(self, opening: int, is_open: bool) -> None:
        if self.is_open[opening] != is_open:
            self.breathe()
            self.is_open[opening], self.last_changed = is_open, self.now
            self.knowledge.note_switch(opening)
            self.smoke.note_opening()
            self.graph.nodes[self.building.openings[opening].name]["open"] = is_open
            self.kernel.set_passable(self.navigator.passable(self.is_open))

    def set_blocked(self, blocked: Geometry) -> None:
        """Lay the navigation out afresh. Every route is void."""
        inside = self.crowd.inside()
        rooms = self.rooms_of(inside)
        self.set_routes(inside, np.full(len(inside), NO_ROUTE))
        for level in self.building.levels:
            if level.walkable.intersects(blocked.symmetric_difference(self.navigator.blocked)):
                self.blocks.append((self.now, level.name, level.outline_text(blocked)))
        self.navigator = navigator_of(self.building, blocked)
        self.routes, self.last_changed = Routes(self.navigator), self.now
        self.crowd.records[["cell", "spot", "field_index"]] = (0, 0, -1)
        self.crowd.set(
            "cell", inside, self.navigator.nearest_cells(self.crowd.points(inside), rooms)
        )
        self.kernel.set_routes(self.routes)
        self.smoke.lay_out(self.navigator)
        self.routes.set_air(self.smoke.air, self.spec.smoke_aversion)

    def set_routes(self, people: Array, routes: Array) -> None:
        crowd, table = self.crowd, self.routes.table
        changed = crowd.get("route", people) != routes
        people, routes = people[changed], routes[changed]
        crowd.set("progress_time", people[crowd.get("route", people) == NO_ROUTE], self.now)
        crowd.set("route", people, routes)
        crowd.set("target", people, np.where(routes == NO_ROUTE, NO_GATE, table["gate"][routes]))
        crowd.set("goal", people, np.where(routes == NO_ROUTE, NO_EXIT, table["exit"][routes]))
        crowd.set("closest", people, np.inf)
        chosen, goals = crowd.column("exit chosen", NO_EXIT, np.int32), crowd.get("goal", people)
        if (is_new := (goals != NO_EXIT) & (goals != chosen[people])).any():
            chosen[people[is_new]] = goals[is_new]
            self.decisions.append((np.full(is_new.sum(), self.now), people[is_new], goals[is_new]))

    def direct(self, people: Array, way_out: int, source: str) -> None:
        """Assign an exit. People take it to be open, unless it is not and they know."""
        knowledge = self.knowledge
        self.crowd.traits["assigned_exit"][people] = way_out
        knowledge.has_news[people] = True
        if self.is_open[way_out]:
            knowledge.learn(people, way_out, source)
        else:
            ignorant = knowledge.news(way_out)["version"][people] == UNKNOWN
            knowledge.presume(people[ignorant], way_out, True)

    def switch_sign(self, name: str, display: Display) -> None:
        if (sign := self.signs[name]).display != display:
            self.signs[name] = sign._replace(display=display, switches=sign.switches + 1)
            self.log("sign", name, display.text)
            self.stir()

    def breathe(self, source: Source | None = None) -> None:
        """Bring the smoke up to now, and add a source of it."""
        if not source and not self.smoke.sources:
            return
        before = self.smoke.air
        self.smoke.advance(self.now, self.is_open)
        if source:
            self.smoke.add(source)
        if source or not np.array_equal(before.extinction, self.smoke.air.extinction):
            self.routes.set_air(self.smoke.air, self.spec.smoke_aversion)

    def refresh_speeds(self, people: Array) -> None:
        traits = self.crowd.traits
        speeds = traits["speed"][people] * traits["haste"][people]
        traits["top_speed"][people] = np.maximum(traits["top_speed"][people], speeds)
        self.crowd.set("desired_speed", people, speeds)
        self.kernel.widen_reach()
