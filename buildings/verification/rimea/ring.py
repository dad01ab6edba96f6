"""Walking round a ring that is centred on the origin, with no thought of leaving."""

from cosim import Policy
from cosim.arrays import Array


class Circulate(Policy):
    def decide(self, people: Array) -> None:
        self.view.steer(people, self.view.position(people)[:, ::-1] * [-1, 1])
