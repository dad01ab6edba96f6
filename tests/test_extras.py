"""Each extra brings all that its feature needs, and without it the feature says how to get it."""

import contextlib
import json
import shutil
import subprocess
import time
import urllib.request

import pytest
import yaml
from support.deliveries import Model, Sketch, house, school
from support.fires import EXTINCTION, flat, require_cfast, write_fds
from support.installing import (
    copy_of_checkout,
    git_url,
    install,
    output,
    wheel,
    without_pythons_settings,
)

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


class Installed:
    """Its commands run in the current folder."""

    def __init__(self, requirement, home):
        install(requirement, home)
        self._bin = home / "bin"

    def __call__(self, program, *arguments):
        return output(self._bin / program, *arguments, env=without_pythons_settings())

    @contextlib.contextmanager
    def serving(self, program, *arguments):
        keys = {"env": without_pythons_settings(), "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([self._bin / program, *arguments], **keys) as server:
            try:
                yield server
            finally:
                server.terminate()


def video(command, folder):
    command("cosim", "run", "starter", "--out", "run")
    command("cosim", "export", "run", "--to", "mp4")
    assert (folder / "run/trajectories.mp4").read_bytes()[4:8] == b"ftyp"


def cluster(command, folder):
    study = "cosim", "study", "starter", "--set", "runs=2", "--json"
    file, local = folder / "dask.json", ("--host", "127.0.0.1", "--no-dashboard")
    shared = *local, "--scheduler-file", file, "--dashboard-address", "127.0.0.1:0"
    with (
        command.serving("dask", "scheduler", *shared, "--port", "0"),
        command.serving("dask", "worker", *shared, "--nthreads", "1"),
    ):
        while not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.1)
        far = json.loads(command(*study, "--scheduler", json.loads(file.read_text())["address"]))
    assert far["variants"] == json.loads(command(*study, "--workers", "1"))["variants"]


def gym(command, folder):
    steps = "e = cosim.gym.EvacuationEnv('guide-hall'); e.reset(); print(e.step([2, 0, 0])[1])"
    assert float(command("python", "-c", f"import cosim.gym; {steps}")) < 0


def cad(command, folder):
    model, drawing = house(Model()).save(folder / "a.ifc"), school(Sketch()).save(folder / "b.dwg")
    for source, room in ((model, "Lounge"), (drawing, "Corridor")):
        command("cosim", "import", source, "--out", file := source.with_suffix(".yaml"))
        assert room in file.read_text(encoding="utf-8")


def edit(command, folder):
    command("python", "-c", "import pypdfium2")
    with command.serving("cosim", "edit", "new.yaml", "--no-browser") as editor:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(editor.stdout.readline().strip()) as page:
            assert b"<canvas" in page.read()


def fire(command, folder):
    require_cfast()
    write_fds(folder, [[0, 11, 0, 4, 0, 3, 0.5]], [(EXTINCTION, 2, lambda x, y, z, t: t / 20)])
    played = flat(events=[{"at": 0, "fds": {"file": "case.smv"}}])
    for scenario in (played, flat()):
        (folder / "flat.yaml").write_text(yaml.safe_dump(scenario))
        summary = json.loads(command("cosim", "run", "flat.yaml", "--json"))
        assert 0 < summary["aset"]["rooms"]["den"]["visibility"] < 100


USES = {use.__name__: use for use in (video, cluster, gym, cad, edit, fire)}


@pytest.fixture(autouse=True)
def in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COSIM_FIRE_CACHE", str(tmp_path / "fires"))


@pytest.mark.parametrize("packed", [wheel, git_url])
@pytest.mark.parametrize("extra", USES)
def test_an_extra_alone_is_enough_for_its_feature(extra, packed, tmp_path):
    address = packed(copy_of_checkout(tmp_path / "source"))
    USES[extra](Installed(f"cosim-evac[{extra}] @ {address}", tmp_path / "home"), tmp_path)
    shutil.rmtree(tmp_path / "home")  # half a gigabyte


def test_without_its_extra_each_feature_names_it(tmp_path):
    command = Installed(wheel(copy_of_checkout(tmp_path / "source")), tmp_path / "home")
    uses = USES | {
        "cluster": lambda *_: command("cosim", "study", "starter", "--scheduler", "127.0.0.1:1"),
        "edit": lambda *_: command("cosim", "edit", "new.yaml", "--no-browser"),
    }
    for extra, use in uses.items():
        with pytest.raises(AssertionError, match=rf'pip install\s+".\[{extra}\]"'):
            use(command, tmp_path)
