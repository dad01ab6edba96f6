"""What a movement model is, and how the kernel finds its compiled rule."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple

from numba.extending import overload
from pydantic import Field

from cosim.arrays import Array
from cosim.movement.kernel.memory import Lists, Site
from cosim.movement.kernel.threads import Thread
from cosim.navigation.navigator import Navigator
from cosim.scenario.schema import Spec
from cosim.scenario.values import Seconds

Rule = Callable[[Any, Array, int, Site, Lists, Thread, float], None]
TimeStep = Annotated[Seconds, Field(ge=1e-4, le=0.1)]

_RULES: dict[type, Rule] = {}
_SECOND_RULES: dict[type, Rule] = {}


class Reach(NamedTuple):
    """For each record, the metres from its centre within which things matter to it."""

    others: Array | float
    walls: Array | float
    ahead: Array | float = 0.0  # for others in a narrow strip along its way


class MovementModel(Spec):
    """A model's parameters, as a scenario gives them under `movement`."""

    dt: TimeStep
    skin: ClassVar[float]
    """Metres added to `reach`, so that neighbour lists last for several steps."""

    specific_flow: ClassVar[float]
    """About how many default adults a metre of door passes in a second."""
    slides: ClassVar[bool] = True
    """Whether steps are bent to keep clear of walls. They are never let through one."""

    def constants(self, navigator: Navigator) -> tuple[Any, ...]:
        """The parameters as the named tuple for which the model's rule is registered."""
        raise NotImplementedError

    def arrange(self, points: Array, taken: Array, navigator: Navigator) -> Array:
        """Where people start, if the model cannot have them just anywhere."""
        return points

    def reach(self, people: Array) -> Reach:
        raise NotImplementedError

    def top_speed(self, people: Array) -> Array:
        """For each record, the m/s that the rule never exceeds."""
        return people["desired_speed"]

    def substeps(self) -> int:
        """Into how many parts a step is cut to be stable."""
        return 1


def rule_for(constants: type, *, second: bool = False) -> Callable[[Rule], Rule]:
    """Register the compiled function that sets `next_vx`, `next_vy` and `next_squeeze`.

    It writes to its own person only, and reads from others only what it does not write.
    A `second` rule runs once everyone has been through the first, and may read what that wrote.
    """

    def register(rule: Rule) -> Rule:
        (_SECOND_RULES if second else _RULES)[constants] = rule
        return rule

    return register


def apply_rule(second: bool, constants: Any, *arguments: Any) -> None:
    """Compiled code picks the rule by the type of the constants."""
    raise NotImplementedError


def has_second_rule(constants: Any) -> bool:
    raise NotImplementedError


_INLINE = {"strict": False, "jit_options": {"_nrt": False, "forceinline": True}}


@overload(apply_rule, prefer_literal=True, **_INLINE)
def _compiled_rule(second: Any, constants: Any, *arguments: Any) -> Callable[..., None]:
    rule = (_SECOND_RULES if second.literal_value else _RULES).get(constants.instance_class)
    if rule is None and not second.literal_value:
        raise TypeError(f"no function is marked @rule_for({constants.instance_class.__name__})")
    if rule is None:
        return lambda second, constants, *arguments: None
    return lambda second, constants, *arguments: rule(constants, *arguments)


@overload(has_second_rule, **_INLINE)
def _compiled_test(constants: Any) -> Callable[..., bool]:
    answer = constants.instance_class in _SECOND_RULES
    return lambda constants: answer
