"""Giving people another speed or policy."""

from cosim.core.subsystem import Action, Setting, Subsystem
from cosim.core.world import World
from cosim.crowd.streams import draw
from cosim.guidance.policy import optional_policy
from cosim.guidance.route_choice import RouteChoice
from cosim.scenario.event_spec import ChangeSpec


def _plan_change(spec: ChangeSpec, setting: Setting) -> Action:
    audience = setting.audience(spec, also_outside=spec.is_everywhere)
    policy = optional_policy(spec.policy, setting.inputs)
    parts = [
        policy and f"policy {policy.name}",
        spec.speed and f"speed {spec.speed.described('m/s')}",
    ]

    def act(world: World) -> None:
        people, choice = audience(world), world.subsystem(RouteChoice)
        if spec.speed:
            # The quickest stay the quickest, as their first speeds came from these shares.
            world.crowd.traits["speed"][people] = draw(
                spec.speed, world.crowd.shares("speed")[people]
            )
            world.refresh_speeds(people)
        if policy:
            choice.assign([(people, policy)])
            if spec.is_everywhere:
                groups = spec.group or setting.groups
                choice.policy_of_group |= dict.fromkeys(groups, policy)
        world.log("change", spec.who, "; ".join(map(str, filter(None, parts))))

    return act


class Changes(Subsystem):
    actions = {"change": _plan_change}
