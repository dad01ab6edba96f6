import functools
import os
import shutil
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
def call_main(tmp_path, monkeypatch, capsys):
    """Runs a `main` in an empty folder. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(main, *arguments):
        monkeypatch.setattr(sys, "argv", ["cosim", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def cosim_command(call_main):
    return functools.partial(call_main, main)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heeded():
    """A job that was started in the background inherits that it is ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def without_browser(reason):
    if os.environ.get("COSIM_REQUIRE_BROWSER"):
        pytest.fail(f"COSIM_REQUIRE_BROWSER is set, but {reason}")
    pytest.skip(reason)


# Not for the session: while Playwright is up, its event loop is in the way of other tests'.
@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        without_browser("the page's tests need playwright, from the 'test' extra")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        without_browser("the page's tests need chromium on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=quiet)
        yield chromium
        chromium.close()
