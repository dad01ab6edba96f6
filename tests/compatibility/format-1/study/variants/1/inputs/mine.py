import cosim


class Mine(cosim.Policy):
    class Parameters(cosim.Policy.Parameters):
        to: str = "street"

    def process(self):
        yield self.view.wait(1)
        self.view.send(self.view.people, self.parameters.to)
