"""Han 2018: the weights of a route's score, their scales, and the other models."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from cosim.papers.experiments import Experiment, Runs
from cosim.papers.showing import Cell, Table, curve, label, mean_and_margin

_A = {"scenario": "han-a"}
_AGAINST_NEAREST = {"vary": {"policy": ["route-set", "nearest"]}, "bound": False}
EXPERIMENTS = {
    "weights-a": Experiment("han-a-weights", 10),
    "weights-b": Experiment("han-b-weights", 10),
    "scales-a": Experiment("han-scales", 10, _A),
    "scales-b": Experiment("han-scales", 20),
    "models-a": Experiment("han-models", 10, _A),
    "models-b": Experiment("han-models", 10),
    "market": Experiment("han-market", 10, _AGAINST_NEAREST),
    "office": Experiment("han-office", 10, _AGAINST_NEAREST),
}
_COUNTS = {"a": (100, 200, 400, 600), "b": (50, 300, 550)}
_SHORTEST = "[0, 0, 0, 1]"
_WEIGHTS = {
    "a": {"shortest": _SHORTEST, "nearest route": "[1, 0, 0, 0]", "mixed": "[0.1, 0.8, 0, 0.1]"},
    "b": {"shortest": _SHORTEST, "freest exit": "[0, 0, 1, 0]", "mixed": "[0.05, 0.7, 0.2, 0.05]"},
}
_SCALES = ("crowding 0.7", "crowding 1.2", "crowding 2.5", "crowding 1.2 and length 40")


def _variant(count: int, weights: str) -> str:
    return f"people.crowd.count={count}, policy.weights={weights}"


def tables(runs: dict[str, Runs]) -> Iterator[Table]:
    rows: list[list[Cell]]
    for scene, weights in _WEIGHTS.items():
        own, rows = runs[f"weights-{scene}"], []
        for count in _COUNTS[scene]:
            times = [own.time(_variant(count, w)) for w in weights.values()]
            rows.append([count, *times, times[0] - times[-1]])
        names = [_variant(count, w) for w in weights.values()]
        if scene == "a":
            shares = (100 * own.of("count:long-way", name) / count for name in names)
            rows.append([f"of {count}, % by the long way", *shares, ""])
        else:
            gaps = (abs(own.of("last:at-EB1", n) - own.of("last:at-EB2", n)) for n in names)
            rows.append([f"of {count}, between the exits' last users", *gaps, ""])
        header = ["people", *weights, "mixed gains on shortest"]
        yield Table(f"Seconds in scene {scene.upper()}", header, rows)

    rows = [[scale] for scale in _SCALES]
    for own in (runs["scales-a"], runs["scales-b"]):
        for row, time in zip(rows, map(own.time, _SCALES), strict=True):
            row += [time, own.time("shortest") - time, own.time("nearest") - time]
    header = ["scales", "A", "gain on shortest", "on `nearest`"]
    yield Table("Seconds for 550 people with mixed weights", [*header, "B", *header[2:]], rows)

    models = ("route-set", "rvo", "social-force")
    rows = [[scene.upper(), *map(runs[f"models-{scene}"].time, models)] for scene in "ab"]
    ratios = (runs["models-b"].time(m) / runs["models-b"].of("exit_bound", m) for m in models)
    rows.append(["B, least ratio to Theorem 1's bound", *(f"{r.min():.2f}" for r in ratios)])
    yield Table("Seconds for 500 people", ["scene", "route sets", "RVO", "social force"], rows)

    market, office, rows = runs["market"], runs["office"], []
    for policy in ("route-set", "nearest"):
        name = f"policy={policy}"
        uses = (market.of(f"exit:{exit}", name) for exit in ("west", "south", "east"))
        in_office = office.time(name), office.of("time_in_queue", name)
        rows.append([f"`{policy}`", market.time(name), *uses, *in_office])
    header = ["", "market, s", "by west", "south", "east", "office, s", "in its queues, s"]
    yield Table("500 people in the market, and 300 in the office", header, rows)


def draw(runs: dict[str, Runs], figure: Figure) -> None:
    *panels, scales = figure.subplots(1, 3)
    for colour, (axes, scene) in enumerate(zip(panels, "ab", strict=True)):
        for number, (name, weights) in enumerate(_WEIGHTS[scene].items()):
            times = (runs[f"weights-{scene}"].time(_variant(n, weights)) for n in _COUNTS[scene])
            curve(axes, _COUNTS[scene], times, name, number)
        title, own = f"scene {scene.upper()}", runs[f"scales-{scene}"]
        label(axes, f"The default scales, {title}", "people", "evacuation time, s")
        gains = [mean_and_margin(own.time("shortest") - own.time(name)) for name in _SCALES]
        (mean, margin), places = np.transpose(gains), np.arange(len(gains)) + 0.3 * colour - 0.15
        scales.bar(
            places, mean, 0.3, yerr=margin, color=("#009E73", "#D55E00")[colour], label=title
        )
    ticks = [name.removeprefix("crowding ").replace(" and ", ",\n") for name in _SCALES]
    scales.set_xticks(range(len(ticks)), ticks)
    scales.margins(y=0.2)  # room for the legend
    label(scales, "Mixed weights, 550 people", "crowding scale", "gain on shortest, s")
