"""A run's trajectories in other tools' formats."""

import errno
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from cosim.building.model import Level
from cosim.errors import InputError, Place, require_known
from cosim.report.animation import animate
from cosim.report.folders import open_run, spec_of
from cosim.results.files import replacing, unwritable, write_csv
from cosim.results.stored import read_tracks, require_tracks

if TYPE_CHECKING:
    import pandas as pd


def export(folder: Path, kind: str, out: Path) -> list[Path]:
    """Write the files into the folder `out`, and return them. None is ever overwritten."""
    require_known(kind, [*_BY_FLOOR, "csv", "gif", "mp4"], "format", ("--to",))
    run, source = open_run(folder), require_tracks(folder)
    floors = run._building.floors
    if kind not in _BY_FLOOR:
        paths = [out / f"trajectories.{kind}"]
    else:
        stems = [re.sub(r"[^\w-]+", "_", floor.name)[:80] for floor in floors]
        if len({stem.casefold() for stem in stems}) < len(stems):
            stems = [f"{number}-{stem}" for number, stem in enumerate(stems, 1)]
        paths = [out / f"trajectories-{stem}{_BY_FLOOR[kind][0]}" for stem in stems]
    for path in filter(Path.exists, paths):
        raise InputError(
            "the file exists", "Choose another folder with --out.", place=Place(str(path))
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(out, error) from None
    if kind == "csv":
        import pyarrow.parquet as pq

        batches = (file := pq.ParquetFile(source)).iter_batches()
        rows = (
            row for b in batches for row in zip(*(c.to_pylist() for c in b.columns), strict=True)
        )
        write_csv(paths[0], file.schema_arrow.names, rows)
    elif kind not in _BY_FLOOR:
        animate(run, paths[0])
    else:
        _write_floors(folder, kind, floors, paths)
    return paths


def _write_floors(folder: Path, kind: str, floors: list[Level], paths: list[Path]) -> None:
    fps = spec_of(folder).record.fps
    for floor, path in zip(floors, paths, strict=True):
        tracks = read_tracks(folder, [("floor", "==", floor.name)]).sort_values(["id", "frame"])
        with replacing(path) as partial:
            try:
                _BY_FLOOR[kind][1](partial, tracks, floor, fps)
            except sqlite3.OperationalError as error:
                raise OSError(errno.EIO, str(error)) from None


def _write_archive(path: Path, tracks: "pd.DataFrame", floor: Level, fps: float) -> None:
    rows = tracks[["id", "frame", "x", "y"]].assign(z=floor.elevation or 0.0)
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"# simulated with cosim\n# framerate: {fps:.10g} fps\n# id frame x/m y/m z/m\n")
        rows.to_csv(file, sep="\t", header=False, index=False, lineterminator="\n")


def _write_jupedsim(path: Path, tracks: "pd.DataFrame", floor: Level, fps: float) -> None:
    """Version 2 of JuPedSim's SQLite format. People face the way that they move."""
    moves = -tracks.groupby("id")[["x", "y"]].diff(-1)
    facing = moves.div(np.hypot(moves["x"], moves["y"]), axis=0)
    facing = (
        facing.groupby(tracks["id"])
        .ffill()
        .groupby(tracks["id"])
        .bfill()
        .fillna({"x": 1.0, "y": 0.0})
    )
    rows = tracks[["frame", "id", "x", "y"]].assign(ori_x=facing["x"], ori_y=facing["y"])
    # Rounding can put someone right on an exit's line, which PedPy counts as outside.
    walkable = shapely.transform(floor.walkable, floor.to_plan).buffer(2e-4, join_style="mitre")
    bounds = zip(("xmin", "ymin", "xmax", "ymax"), walkable.bounds, strict=True)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(_TABLES)
        database.executemany(
            "INSERT INTO metadata VALUES (?, ?)", [("version", 2), ("fps", fps), *bounds]
        )
        database.execute("INSERT INTO geometry VALUES (1, ?)", [shapely.to_wkt(walkable)])
        frames = range(int(tracks["frame"].max()) + 1 if len(tracks) else 0)
        database.executemany("INSERT INTO frame_data VALUES (?, 1)", zip(frames, strict=True))
        in_order = rows.sort_values(["frame", "id"]).itertuples(index=False)
        database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", in_order)


_TABLES = """
CREATE TABLE metadata (key TEXT PRIMARY KEY, value TEXT);
CREATE TABLE geometry (hash INTEGER UNIQUE, wkt TEXT);
CREATE TABLE frame_data (frame INTEGER, geometry_hash INTEGER);
CREATE TABLE trajectory_data
    (frame INTEGER, id INTEGER, pos_x REAL, pos_y REAL, ori_x REAL, ori_y REAL);
CREATE INDEX by_frame ON trajectory_data (frame, id);
"""
_BY_FLOOR: dict[str, tuple[str, Callable[[Path, "pd.DataFrame", Level, float], None]]] = {
    "jupedsim": (".sqlite", _write_jupedsim),
    "archive": (".txt", _write_archive),
}
