"""How smooth the replays of large runs are, in Chromium with no graphics card and no network."""

import shutil
import tempfile
from typing import Any

import numpy as np

import cosim
from benchmarks.timing import row, seconds_of, table

FRAMES = 300
# Each frame moves on in time through the first half of the run, when most people are inside.
_PLAY = """async ({ frames, turns }) => {
  const { player } = document.querySelector(".player");
  const times = [];
  for (let n = 0; n <= frames; n++) {
    player.view.turn += turns ? 0.01 : 0;
    player.seek((n / frames) * player.end / 2);
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, i) => time - times[i]);
}"""


def _hall(length: float, width: float, exits: dict[str, Any], **people: Any) -> dict[str, Any]:
    return {
        "building": {"rooms": {"hall": {"rect": [0, 0, length, width]}}, "exits": exits},
        "people": {"all": {"count": 5000, **people}},
        "duration": 600,
        "record": {"fps": 10},
    }


def replays() -> None:
    table("replay", "file, MB", "opens in, s", "frames a second", "95% of frames, ms")
    _measure("tower-fire", {"a tower": "plan", "in 3D": "solid", "in 3D, turning": "solid"})
    doors = {name: {"line": [[x, 29.3], [x, 30.7]]} for name, x in (("west", 0), ("east", 100))}
    _measure(_hall(100, 60, doors), {"5,000 in queues": None})
    end, start = {"end": {"line": [[800, 0], [800, 40]]}}, {"rect": [0, 0, 200, 40]}
    _measure(_hall(800, 40, end, area=start), {"5,000 walking": None})


def _measure(scenario: Any, views: dict[str, str | None]) -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        cosim.Simulation(scenario, out=folder).run()
        report = cosim.write_report(folder)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        opening = seconds_of(page.goto, report.as_uri())
        opening += seconds_of(page.wait_for_selector, "[data-ready]")
        for name, view in views.items():
            if view:
                page.select_option(".view", view)
            page.locator("canvas").scroll_into_view_if_needed()
            times = page.evaluate(_PLAY, {"frames": FRAMES, "turns": "turning" in name})
            speed = f"{1000 / np.mean(times):.0f}", f"{np.percentile(times, 95):.0f}"
            row(name, f"{report.stat().st_size / 1e6:.1f}", f"{opening:.1f}", *speed)
        browser.close()
