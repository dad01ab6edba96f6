import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from cosim.cli import main

pytest.register_assert_rewrite("support")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def shared():
    """Other people's plans and measurements, which are kept beside the project and not in it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "plans").is_dir():
        pytest.skip("the reference material in ../shared is absent")
    return folder


@pytest.fixture
def cosim_command(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["cosim", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heeded():
    """A job that was started in the background inherits that it is ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
