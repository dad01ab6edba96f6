"""Between events and policies: people take in their surroundings, and get new routes."""

import numpy as np

from cosim.arrays import Array
from cosim.engine.clock import PERCEPTION, Steps
from cosim.engine.policy import Policy, PolicyChoice
from cosim.engine.search import Search
from cosim.engine.view import View
from cosim.engine.word_of_mouth import talk
from cosim.engine.world import World
from cosim.navigation.routes import NO_EXIT, NO_ROUTE

LOOK_EVERY = 0.5  # s


class Guidance:
    def __init__(self, world: World) -> None:
        self._world, self._search = world, Search(world)
        self._choices: list[PolicyChoice] = []
        self._policies: list[Policy] = []
        self.policy_of_group: dict[str, PolicyChoice] = {}
        world.react = self._react
        world.clock.spawn(self._keep_looking())
        if world.spec.word_of_mouth:
            world.clock.spawn(talk(world, world.spec.word_of_mouth))

    def assign(self, groups: list[tuple[Array, PolicyChoice]]) -> None:
        """Put people under policies. Each that is new starts once all are assigned."""
        world, crowd = self._world, self._world.crowd
        for people, choice in groups:
            if len(people):
                if choice not in self._choices:
                    self._choices.append(choice)
                number, held = self._choices.index(choice), crowd.column("policy", -1, np.int32)
                people = people[held[people] != number]
                held[people], world.knowledge.has_news[people] = number, True
                crowd.set("steering", people, 0.0)
                crowd.set("competition", people, 0.0)
                crowd.traits["haste"][people] = 1.0
                world.hold(people, 0.0)
                world.refresh_speeds(people)
        with world.clock.owning():
            for number, choice in list(enumerate(self._choices))[len(self._policies) :]:
                self._policies.append(choice.policy(View(world, number), choice.parameters))
                world.clock.process(choice.steps_of(self._policies[-1]))

    def _keep_looking(self) -> Steps:
        yield self._world.clock.after(0, PERCEPTION)
        while True:
            self._world.breathe()
            self._look()
            self._decide()
            yield self._world.clock.after(LOOK_EVERY, PERCEPTION)

    def _react(self) -> None:
        self._look()
        self._decide()

    def _look(self) -> None:
        world, knowledge, inside = self._world, self._world.knowledge, self._world.crowd.inside()
        self._read_signs(inside)
        for opening, behind in knowledge.behind(inside):
            if len(seeing := behind[world.see(behind, opening)]):
                knowledge.learn(seeing, opening, "sight")
        self._search.revive_hope(inside)

    def _read_signs(self, inside: Array) -> None:
        world, crowd = self._world, self._world.crowd
        for name, sign in world.signs.items():
            heeding = inside[crowd.shares("compliance")[inside] < sign.compliance]
            sight, points = world.sight._replace(reach=sign.range), crowd.points(heeding)
            readers = heeding[
                np.any([sight.between(points, at[None]) for at in sign.points], axis=0)
            ]
            for opening in sign.display.openings:
                world.knowledge.learn(readers, opening, "sign")
            if sign.display.exit != NO_EXIT:
                # Each showing counts once, so nobody is torn between two signs.
                read = crowd.column(("read", name), -1)
                readers = readers[read[readers] != sign.switches]
                read[readers] = sign.switches
                world.direct(readers, sign.display.exit, "sign")

    def _decide(self) -> None:
        world, crowd = self._world, self._world.crowd
        inside, has_news = crowd.inside(), world.knowledge.has_news
        self._drop_outdated_routes(inside[has_news[inside]])
        undecided = inside[(crowd.get("route", inside) == NO_ROUTE) | has_news[inside]]
        has_news[inside] = False
        if len(undecided):
            policy_of = crowd.column("policy", -1, np.int32)[undecided]
            for number, policy in enumerate(self._policies):
                if len(people := undecided[policy_of == number]):
                    policy.decide(people)
            self._search.explore(undecided)

    def _drop_outdated_routes(self, people: Array) -> None:
        world, crowd = self._world, self._world.crowd
        for belief, holders in world.knowledge.beliefs.shared(people):
            passable, goal = world.navigator.passable(belief), crowd.get("goal", holders)
            holds = world.routes.are_passable(crowd.get("route", holders), passable)
            holds &= passable[crowd.get("target", holders)] & (goal != NO_EXIT)
            assigned = crowd.traits["assigned_exit"][holders]
            holds &= (assigned == NO_EXIT) | (assigned == goal)
            world.set_routes(holders[~holds], np.full((~holds).sum(), NO_ROUTE))
