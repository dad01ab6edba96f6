"""`cosim import`."""

import io
import json
import os
import shlex
import warnings
from pathlib import Path

import shapely

from cosim.cli.terminal import unused_path
from cosim.errors import InputError, Place
from cosim.importing.draft import Options, one_line
from cosim.importing.joining import Joined
from cosim.importing.reporting import note_outcome, picture, report_lines
from cosim.importing.sources import read_sources
from cosim.importing.words import shared_start
from cosim.importing.writing import BuildingFile
from cosim.results.files import unwritable
from cosim.scenario import limits


def import_building(
    sources: list[Path],
    out: Path | None,
    units: str | None,
    layers: list[str],
    height: float | None,
) -> None:
    name = _name_of(sources)
    out = out or Path(f"{name}.yaml")
    out = out if out.suffix.lower() in (".yaml", ".yml") else Path(f"{out}.yaml")
    if os.path.lexists(out):
        raise _exists(out)
    if height is not None and not 2 <= height <= 30:
        mend = "Give the metres from floor to floor, between 2 and 30."
        raise InputError(f"{height:g} is no storey's height", mend, place=Place("--height"))
    joined, file = building_from(sources, Options(units, _layers_of(layers), height), name)
    report = report_lines(joined.draft)
    text = file.text(report).encode()
    if len(text) > limits.YAML_BYTES:
        cause = f"the building file would exceed {limits.YAML_BYTES / 1e6:.0f} MB"
        raise InputError(cause, "Import a part of the building.", place=Place(str(sources[0])))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        picture(joined, file).savefig(image := io.BytesIO(), format="png", dpi=110)
    _write_new(out, text)
    _write_new(image_path := unused_path(out.with_suffix(""), ".png"), image.getvalue())
    print("\n".join(report))
    print(f"\nWrote {out} and {image_path}. Hold the picture against the source; then:")
    print(f"  cosim check {shlex.quote(str(out))}")
    if file.building.exits:
        print("To run it, save a scenario such as this, and give that to 'cosim run':")
        print(f"  building: {json.dumps(out.as_posix(), ensure_ascii=False)}")
        print("  people: {everyone: {density: 0.1}}")


def building_from(sources: list[Path], options: Options, name: str) -> tuple[Joined, BuildingFile]:
    place = Place(str(sources[0]))
    try:
        joined = Joined(read_sources(sources, options))
        if not any(storey.rooms for storey in joined.draft.storeys):
            raise InputError(
                "it holds no room to stand in", "Check its units; --units states them."
            )
        file = BuildingFile(joined, one_line(name) or "building")
    except InputError as error:
        error.place = error.place or place
        error.cause, error.mend = one_line(error.cause, 2000), one_line(error.mend, 2000)
        raise
    except shapely.errors.GEOSException as error:
        cause = f"its geometry is too damaged to work with ({error})"
        raise InputError(cause, "Mend it there, and export it again.", place=place) from None
    note_outcome(joined, file)
    return joined, file


def _name_of(sources: list[Path]) -> str:
    stems = [source.absolute().stem for source in sources]
    return stems[0] if len(stems) == 1 else "-".join(shared_start(stems)) or "building"


def _layers_of(settings: list[str]) -> dict[str, list[str]]:
    layers: dict[str, list[str]] = {}
    for setting in settings:
        role, equals, names = setting.partition("=")
        if not equals:
            mend = "Write ROLE=LAYER, as in walls=A-WALL."
            raise InputError("there is no role and layer", mend, place=Place(f"--layer {setting}"))
        layers.setdefault(role.strip(), []).extend(filter(None, map(str.strip, names.split(","))))
    return layers


def _exists(path: Path) -> InputError:
    return InputError("the file exists", "Name another with --out.", place=Place(str(path)))


def _write_new(path: Path, content: bytes) -> None:
    """Refuses even a file that appeared during the import, and leaves no part of one."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
    except OSError as error:
        raise _exists(path) if os.path.lexists(path) else unwritable(path, error) from None
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise
