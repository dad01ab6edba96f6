"""A checked scenario: its keys, its building, and everything that its names refer to."""

import functools
from collections.abc import Iterator

from cosim.building.assembly import build
from cosim.building.model import Building
from cosim.crowd.populate import Group, require_within_limit
from cosim.engine.actions import Setting
from cosim.engine.measurement import Gauges
from cosim.engine.policy import PolicyChoice, find_policy
from cosim.engine.script import prepare_events
from cosim.engine.signs import Sign
from cosim.movement.registry import movement_model
from cosim.navigation.navigator import Navigator, navigator_of
from cosim.scenario.building_spec import BuildingSpec
from cosim.scenario.people_spec import Choice
from cosim.scenario.reading import Reading


class Prepared:
    def __init__(self, reading: Reading) -> None:
        spec, self.source, self.inputs = reading.spec, reading.source, reading.inputs
        self.is_building = reading.is_building
        self.building = building = building_of(reading)
        with self.source.locating("movement"):
            self.movement = movement_model(spec.movement)
        policy = self._policy(spec.policy, "policy")
        self.groups: dict[str, Group] = {}
        self.policies: dict[str, PolicyChoice] = {}
        people = {}
        for name, group in spec.people.items():
            with self.source.locating("people", name):
                self.groups[name] = Group(name, group, building)
            own = group.policy and self._policy(group.policy, "people", name, "policy")
            self.policies[name] = own or policy
            people[name] = self.groups[name].spec.model_copy(
                update={"policy": own and own.filled()}
            )
        with self.source.locating("people"):
            require_within_limit(sum(group.count for group in self.groups.values()))
        self.signs: dict[str, Sign] = {}
        for name, sign in spec.signs.items():
            with self.source.locating("signs", name):
                self.signs[name] = Sign.of(sign, building)
        with self.source.locating("measure"):
            self.gauges = Gauges.of(spec.measure, building)
        self.waits_for_alarm = spec.wait_for_alarm or any(event.alarm for event in spec.events)
        self.group_specs = dict(people)  # with those that events add, as each is first given
        for added in filter(None, (event.add for event in spec.events)):
            self.group_specs.setdefault(added.group, added)
        self.setting = Setting(
            building, list(self.group_specs), self.signs, self.inputs, policy, self.waits_for_alarm
        )
        with self.source.locating("events"):
            self.cues = prepare_events(spec.events, self.setting)
        movement = Choice(name=spec.movement.name, **self.movement.as_written())
        filled = {"movement": movement, "policy": policy.filled(), "people": people}
        self.spec = spec.model_copy(update=filled)
        self.warnings = [*reading.warnings, *building.warnings, *self._late_events()]

    @property
    def navigator(self) -> Navigator:
        return navigator_of(self.building)

    def _policy(self, choice: Choice, *key: str) -> PolicyChoice:
        with self.source.locating(*key):
            return find_policy(choice, self.inputs)

    def _late_events(self) -> Iterator[str]:
        for index, event in enumerate(self.spec.events):
            if event.at and event.at.bulk[0] > self.spec.duration:
                place = self.source.place_of(("events", index)) or f"events.{index}"
                yield f"{place}: the event comes after the time limit."


def building_of(reading: Reading) -> Building:
    plans = tuple(item for item in reading.inputs.files.items() if not item[0].endswith(".py"))
    with reading.source.locating("building"):
        return _building(reading.spec.building.model_dump_json(), plans)


@functools.lru_cache(maxsize=4)
def _building(keys: str, files: tuple[tuple[str, bytes], ...]) -> Building:
    return build(BuildingSpec.model_validate_json(keys), dict(files))
