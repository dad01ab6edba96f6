"""Kinds of people. `docs/movement.md` gives the source of each figure."""

from typing import NamedTuple

from cosim.errors import require_known
from cosim.scenario.people_spec import GroupSpec
from cosim.scenario.values import Distribution


class Profile(NamedTuple):
    speed: Distribution  # m/s
    radius: Distribution  # m
    time_gap: Distribution  # s
    eagerness: Distribution


def _profile(
    speed: Distribution, radius: float, time_gap: float, eagerness: float = 0.0
) -> Profile:
    return Profile(speed, *(Distribution(value=value) for value in (radius, time_gap, eagerness)))


PROFILES = {
    "adult": _profile(Distribution(normal=(1.34, 0.26), min=0.5, max=2.2), 0.2, 1.28),
    "lab-adult": _profile(Distribution(normal=(1.4, 0.18), min=0.8, max=2.0), 0.18, 0.94, 1.0),
    "elderly": _profile(Distribution(uniform=(0.5, 1.1)), 0.2, 1.28),
    "child": _profile(Distribution(uniform=(0.6, 1.2)), 0.16, 1.28),
    "reduced-mobility": _profile(Distribution(uniform=(0.43, 0.71)), 0.25, 1.28),
}


def with_profile(group: GroupSpec) -> GroupSpec:
    """The group, with its profile's values wherever it gives none."""
    require_known(group.profile, PROFILES, "profile", ("profile",))
    defaults = PROFILES[group.profile]._asdict()
    return group.model_copy(update={k: v for k, v in defaults.items() if getattr(group, k) is None})
