"""The variants of a study, each a checked scenario that can travel to a worker."""

import functools
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from cosim.building.model import Building
from cosim.engine.scenario import Scenario
from cosim.engine.simulation import Simulation
from cosim.errors import InputError
from cosim.scenario import limits
from cosim.scenario.distributions import Distribution
from cosim.scenario.document import Source, Written
from cosim.scenario.overrides import APPENDED, sets
from cosim.scenario.reading import read, written
from cosim.scenario.study_spec import StudySpec
from cosim.study.fingerprint import fingerprint
from cosim.study.task import EXIT_PREFIX, clearances, fires_of, measured, unpacked
from cosim.study.uncertainty import Uncertain

BASELINE = "baseline"
Changes = list[tuple[str, Written]]


class Variant:
    def __init__(self, name: str, values: dict[str, Any], scenario: Scenario) -> None:
        self.name, self.values = name, values
        self.keys, self.inputs = scenario.to_dict(), scenario._prepared.inputs
        self.exits = [EXIT_PREFIX + way_out.name for way_out in scenario._prepared.building.exits]
        self.measured, self.clearances = list(measured(scenario)), list(clearances(scenario))
        self.labels: list[str] = []  # its choice along each axis
        self.warnings, self.fingerprint = scenario.warnings, fingerprint(scenario._reading)
        self._has_fires = False

    @functools.cached_property
    def payload(self) -> bytes:
        """The scenario with its plans and policies, for a worker that shares no files."""
        return bytes(cloudpickle.dumps((self.keys, self.inputs)))

    def try_with(self, key: str, value: float) -> None:
        """Refuse a value that a run could be given and could not take."""
        try:
            with _naming(self.name):
                unpacked(self.payload, ((key, value),))
        except InputError as error:
            raise InputError(f"at {value:g}, {error.cause}", error.mend) from None

    def compute_fires(self, seed: int) -> dict[str, bytes]:
        """Do one run here, so that its fires are in the payload. Returns their files."""
        if "cfast" not in self.keys or self._has_fires:
            return {}
        with _naming(self.name):
            files, self._has_fires = fires_of(self.payload, seed), True
        self.inputs.fires |= {Path(n).name: own for n, own in files.items() if n.endswith(".npz")}
        del self.payload
        return files


class _Option(NamedTuple):
    """One choice along one axis of the study."""

    label: str
    values: dict[str, Any]
    changes: Changes


class Design:
    """Makes variants from a study's keys. Errors name the line that they come from."""

    def __init__(self, spec: StudySpec, source: Source, settings: Mapping[str, Any]) -> None:
        self._spec, self._source = spec, source
        self._given = [(key, written(value, f"--set {key}")) for key, value in settings.items()]
        self._common = [*self._changes(spec.settings, "set"), *self._given]
        self.base = self._load([])
        self.uncertain = [self._uncertain(*item) for item in spec.uncertain.items()]
        self.first_seed = self.base._prepared.spec.seed if spec.seed is None else spec.seed

    def variant(self, name: str, values: dict[str, Any], changes: Changes) -> Variant:
        """Checked as far as a run's start, so that no variant fails after others have run."""
        with _naming(name):
            scenario = self._load(changes)
            Simulation(scenario, seed=self.first_seed)
        return Variant(name, values, scenario)

    def grid(self, point: dict[str, Any] | None = None) -> list[Variant]:
        """Every combination, at a search's point if one is given. The first is the baseline."""
        searched = [
            [
                _Option(
                    f"{key}={value}",
                    {key: value},
                    [(key, Written(value, self._source.under(("search", "keys", key))))],
                )
            ]
            for key, value in (point or {}).items()
        ]
        axes = [a for a in (self._named(), *self._varied(), self._closings(), *searched) if a]
        if (count := math.prod(map(len, axes))) > limits.VARIANTS:
            cause = f"the study has {count:,} variants, and the limit is {limits.VARIANTS:,}"
            raise InputError(cause, "Vary less.", place=self._source.place_of(("vary",)))
        variants = []
        for options in itertools.product(*axes):
            labels = [option.label for option in options]
            values = {key: value for option in options for key, value in option.values.items()}
            variants.append(
                self.variant(", ".join(labels) or BASELINE, values, self._combined(options))
            )
            variants[-1].labels = labels
        for own in self.uncertain:
            with self._source.locating("uncertain", own.key):
                for variant, share in itertools.product(variants, (0.001, 0.999)):
                    variant.try_with(own.key, own.at(share))
        return variants

    def _uncertain(self, key: str, distribution: Distribution) -> Uncertain:
        """A key that refuses a fraction is given whole numbers."""
        own, source = Uncertain(key, distribution), self._source.under(("uncertain", key))
        whole = round(own.at(0.5))
        try:
            read(self._origin, [*self._common, (key, Written(whole + 0.25, source))])
        except InputError as error:
            return own._replace(is_whole="whole number" in error.mend)
        return own

    def _combined(self, options: Iterable[_Option]) -> Changes:
        """Refuses a change that would have no effect, as its variant's name would then mislead."""
        changes: Changes = []
        for option in options:
            for key, (value, source) in option.changes:
                if key == "seed":
                    mend = "Set the first with 'seed', and how many with 'runs'."
                    cause = "seeds are the same for every variant"
                    raise InputError(cause, mend, place=source.place_of(()))
                if key in self._spec.uncertain:
                    cause = f"'{key}' is also uncertain, which would undo this"
                    raise InputError(cause, "Give it in one place.", place=source.place_of(()))
                for earlier, (_, origin) in [*self._given, *changes]:
                    if sets(key, value, earlier):
                        cause = f"this would be undone by the study's own '{key}'"
                        place = origin.place_of(())
                        raise InputError(cause, f"Give '{earlier}' in one place.", place=place)
            changes += option.changes
        return changes

    def _load(self, changes: Changes) -> Scenario:
        """A change of `scenario` replaces the whole of it."""
        origins = [self._origin, *(own for key, own in changes if key == "scenario")]
        others = [change for change in changes if change[0] != "scenario"]
        return Scenario(read(origins[-1], [*self._common, *others]))

    @property
    def _origin(self) -> Written:
        return Written(self._spec.scenario, self._source.under(("scenario",)))

    def _changes(self, keys: Mapping[str, Any], *place: str) -> Changes:
        changes: Changes = []
        for key, value in keys.items():
            if key == "set" and isinstance(value, dict):
                changes += self._changes(value, *place, key)
            else:
                changes.append((key, Written(value, self._source.under((*place, key)))))
        return changes

    def _named(self) -> list[_Option]:
        return [
            _Option(name, {}, self._changes(keys or {}, "variants", name))
            for name, keys in self._spec.variants.items()
        ]

    def _varied(self) -> Iterator[list[_Option]]:
        for key, values in self._spec.vary.items():
            options: list[_Option] = []
            with self._source.locating("vary", key):
                for index, value in enumerate(values):
                    label, place = _label(value), self._source.under(("vary", key, index))
                    if any(label in option.values.values() for option in options):
                        raise InputError(f"{label} is listed twice", "Remove one.", key=(index,))
                    options.append(
                        _Option(
                            f"{key}={label}",
                            {_column_for(key): label},
                            [(key, Written(value, place))],
                        )
                    )
            yield options

    def _closings(self) -> list[_Option]:
        if not (closing := self._spec.close_each):
            return []
        return [_Option("all open", {"closed": None}, [])] + [
            _Option(
                f"{name} closed",
                {"closed": name},
                [(APPENDED, written([{**closing.as_written(), "close": name}], "close_each"))],
            )
            for name in _closable(self.base._prepared.building)
        ]


def _column_for(key: str) -> str:
    """The head count already has the column `people`."""
    return "people (varied)" if key == "people" else key


def _closable(building: Building) -> list[str]:
    """Exits, stairs and lifts that start open. The flights of a repeated stair count as one."""
    whole = building.originals
    ways = (o.name for o in building.openings if o.kind not in ("door", "refuge") and o.starts_open)
    return list(dict.fromkeys(whole.get(name, name) for name in ways))


def _label(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_label, value)) + "]"
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    return value.__name__ if isinstance(value, type) else " ".join(str(value).split())


@contextmanager
def _naming(variant: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if variant != BASELINE:
            error.cause = f"in the variant '{variant}', {error.cause}"
        raise
