"""The buildings and scenarios that ship with the package."""

from importlib import resources
from pathlib import Path


def builtin_files() -> dict[str, Path]:
    """The file of each built-in name."""
    return {path.stem: path for path in sorted(_folder().rglob("*.yaml"))}


def collection_of(path: Path) -> str:
    """`papers` or `verification` for the files of those; otherwise an empty name."""
    first, *rest = path.relative_to(_folder()).parts
    return first if rest else ""


def _folder() -> Path:
    return Path(str(resources.files("cosim.buildings")))
