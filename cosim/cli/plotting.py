"""`cosim plot`."""

from pathlib import Path

from matplotlib.figure import Figure

from cosim.building.assembly import NoExit
from cosim.cli.checking import NO_EXIT, building_without_exit
from cosim.cli.terminal import overrides_of, setting_up, unused_path, warn
from cosim.engine.scenario import load
from cosim.engine.simulation import Simulation
from cosim.errors import InputError, Place
from cosim.report.folders import open_run
from cosim.report.people import draw_starts, draw_tracks
from cosim.report.plan import add_legend, part_labels, plan_figure
from cosim.results.files import replacing, unwritable
from cosim.results.stored import read_tracks

_MOST_TRACKS = 2000
_PICTURES = (".png", ".svg", ".pdf")


def plot_file(origin: str, out: Path | None, floors: list[str], settings: list[str]) -> None:
    if out and out.suffix.lower() not in _PICTURES:
        mend = f"End its name with one of: {', '.join(_PICTURES)}."
        raise InputError("this is not a picture's name", mend, place=Place(str(out)))
    folder = Path(origin)
    with setting_up():
        figure = (
            _run_figure(folder, floors)
            if folder.is_dir()
            else _start_figure(origin, floors, settings)
        )
    part_labels(figure)
    out = out or unused_path(folder / "tracks" if folder.is_dir() else Path(folder.stem), ".png")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as partial:
            figure.savefig(partial, dpi=120)
    except OSError as error:
        raise unwritable(out, error) from None
    print(f"Wrote {out}")


def _start_figure(origin: str, floors: list[str], settings: list[str]) -> Figure:
    try:
        scenario = load(origin, overrides_of(settings))
    except NoExit:
        return _figure_without_exit(origin, floors, settings)
    building = scenario._prepared.building
    levels = [level for name in floors for level in building.floors_named(name)]
    figure, panels = plan_figure(building, scenario.name, levels or None)
    entries = {}
    if not scenario._prepared.is_building:
        try:
            entries = draw_starts(panels, building, Simulation(scenario).snapshot().people)
        except InputError as error:
            # The picture is how users find out why their people cannot be placed.
            warn([f"People are not shown: {error}"])
    add_legend(figure, building, entries)
    warn(scenario.warnings)
    return figure


def _figure_without_exit(origin: str, floors: list[str], settings: list[str]) -> Figure:
    """With a grid, from which to read an exit's coordinates."""
    building, reading = building_without_exit(origin, settings)
    levels = [level for name in floors for level in building.floors_named(name)]
    figure, panels = plan_figure(building, f"{reading.spec.name}: no exit yet", levels or None)
    for axes in panels.values():
        axes.minorticks_on()
        axes.grid(which="major", linewidth=0.6)
        axes.grid(which="minor", linewidth=0.2)
    if building.openings:
        add_legend(figure, building, {})
    warn([*reading.warnings, *building.warnings, NO_EXIT])
    return figure


def _run_figure(folder: Path, floors: list[str]) -> Figure:
    run = open_run(folder)
    summary, building, people = run.summary, run._building, run.people
    shown = people["id"][:: -(-len(people) // _MOST_TRACKS) or 1].tolist()
    title = f"{summary['name']}, seed {summary['seed']}"
    if len(shown) < len(people):
        title += f": {len(shown):,} of {len(people):,} tracks"
    levels = [level for name in floors for level in building.floors_named(name)]
    figure, panels = plan_figure(building, title, levels or None, graph=False)
    add_legend(
        figure,
        building,
        draw_tracks(panels, building, people, read_tracks(folder, [("id", "in", shown or [-1])])),
    )
    return figure
