"""Pause when a queue forms, and compare what could be done about it."""

import cosim

sim = cosim.Simulation(cosim.load("office-fire", {"policy": "nearest"}))
sim.run(until=sim.view.on("close", "east"))
sim.run(until=sim.view.when(queue="training-door", above=10, held_for=2))
print(f"A queue has formed at {sim.now:g} s")

reopened, guided = sim.fork(), sim.fork()
reopened.open("east", announce=True)
guided.change(policy="quickest")
for name, run in {"as it is": sim, "guided": guided, "reopened": reopened}.items():
    print(f"{name}: {run.run().evacuation_time:.0f} s")
