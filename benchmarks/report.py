"""The report's size, and the time until its map answers, for Mumbai at 500 m and 100 m.

Run it as `python benchmarks/report.py`. It needs the dev extra and Chromium, and exits with 1
if a target is missed.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

MOST_MEGABYTES = {500: 3, 100: 10}
MOST_OPENING_S, MOST_RUN_S = 3, 15


def run_s(folder: Path, cell_size_m: int) -> float:
    """The whole process, with sampling, maps and report."""
    command = [sys.executable, "-c", "from riskgis.cli import app; app()", "run", "mumbai"]
    options = ["--out", str(folder), "--set", f"area.cell_size_m={cell_size_m}"]
    start = time.perf_counter()
    subprocess.run([*command, *options], check=True, capture_output=True)
    return time.perf_counter() - start


def opening_s(browser: Browser, path: Path) -> float:
    """From asking for the page to a tooltip on its map."""
    page = browser.new_page(offline=True)
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.hover(".results[data-ready] canvas", force=True)
    page.wait_for_selector(".results-tip dd")
    taken = time.perf_counter() - start
    page.close()
    return taken


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for cell_size_m, most_megabytes in MOST_MEGABYTES.items():
            folder = Path(scratch, str(cell_size_m))
            whole_s, page = run_s(folder, cell_size_m), folder / "report.html"
            for what, found, most in (
                ("riskgis run, s", whole_s, MOST_RUN_S if cell_size_m == 500 else None),
                ("report.html, MB", page.stat().st_size / 1e6, most_megabytes),
                ("until usable, s", opening_s(browser, page), MOST_OPENING_S),
            ):
                over = most is not None and found >= most
                target = f"target {most}: {'MISSED' if over else 'met'}" if most else ""
                print(f"{cell_size_m} m  {what:16} {found:6.2f}  {target}")
                missed |= over
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
