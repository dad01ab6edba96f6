"""Trajectories, streamed to a Parquet file a block of rows at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from cosim.arrays import Array
from cosim.results.files import publish

PARTIAL = ".partial"
_BLOCK_ROWS = 200_000


class TrajectoryWriter:
    """Writes under a temporary name, so that a file with the real name is always whole."""

    def __init__(self, path: Path, floor_names: list[str], further: list[str]) -> None:
        self._path, self._partial = path, path.with_name(path.name + PARTIAL)
        self._floor_names, self.further = floor_names, further
        self._frames: list[tuple[Array, ...]] = []
        self._rows = 0
        self._writer: Any = None
        self._published = False

    def add(
        self, frame: int, time: float, ids: Array, points: Array, floors: Array, *more: Array
    ) -> None:
        """`more` holds a column for each of the further names that the writer was given."""
        count = len(ids)
        x, y = points.round(4).T
        self._frames.append((ids, np.full(count, frame), np.full(count, time), x, y, floors, *more))
        self._rows += count
        if self._rows >= _BLOCK_ROWS:
            with self._freeing_the_disk():
                self._write_block()

    def publish(self) -> None:
        """Make the file readable with every frame so far."""
        if self._frames or self._writer or not self._published:
            with self._freeing_the_disk():
                self._write_block()
                self._writer.close()
                publish(self._partial, self._path)
            self._writer, self._published = None, True

    @contextmanager
    def _freeing_the_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self._writer:
                with suppress(OSError):
                    self._writer.close()
            self._partial.unlink(missing_ok=True)
            reason = os.strerror(error.errno) if error.errno else str(error)
            raise OSError(error.errno, reason, str(self._path)) from None

    def _write_block(self) -> None:
        frames, self._frames, self._rows = self._frames, [], 0
        import pyarrow as pa
        import pyarrow.parquet as pq

        numbers = {
            "id": "int64",
            "frame": "int64",
            "time": "float64",
            "x": "float64",
            "y": "float64",
        }
        schema = pa.schema(
            [*numbers.items(), ("floor", "string"), *((n, "float64") for n in self.further)]
        )
        if self._writer is None:
            self._writer = pq.ParquetWriter(
                self._partial, schema, use_dictionary=["id", "frame", "time", "floor"]
            )
            if self._published:
                # Parquet cannot be appended to, so a run that goes on after a pause copies it.
                with pq.ParquetFile(self._path) as earlier:
                    for batch in earlier.iter_batches(_BLOCK_ROWS):
                        self._writer.write_batch(batch)
        if frames:
            columns = [np.concatenate(parts) for parts in zip(*frames, strict=True)]
            columns[len(numbers)] = pa.array(self._floor_names, pa.string()).take(
                columns[len(numbers)]
            )
            self._writer.write_table(pa.table(columns, schema=schema))
