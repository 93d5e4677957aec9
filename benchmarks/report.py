"""The size of a large network's report, and the time that Chromium takes to open it and to answer a click."""

import tempfile
import time
from pathlib import Path

from tests.measures.browser import new_page
from tests.projects import command

_PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def seconds_until_painted(page, action):
    start = time.perf_counter()
    action()
    page.evaluate(_PAINTED)
    return time.perf_counter() - start


def measure(folder):
    report = folder.resolve() / "output" / "report.html"
    with new_page() as page:
        blank = seconds_until_painted(page, lambda: page.goto("about:blank"))
        opening = seconds_until_painted(page, lambda: page.goto(report.as_uri()))
        picking = seconds_until_painted(page, page.locator("#jobs tbody tr").first.click)
    print(f"{report.stat().st_size / 1e6:.1f} MB; it opens in {opening:.2f} s, and a blank page in {blank:.2f} s.")
    print(f"A click on a job shows it on the map in {picking:.2f} s.")


def main(size_or_folder="1000000"):
    """Takes a number of segments, or the folder of a finished project."""
    if not size_or_folder.isdigit():
        return measure(Path(size_or_folder))
    with tempfile.TemporaryDirectory() as folder:
        command("simulate", folder, "--segments", size_or_folder, check=True)
        command("run", folder, check=True)
        return measure(Path(folder))
