"""The dashboard's memory while 30 visitors come, fit a curve, and go.

Run ``python -m tests.browser.thirty_visitors``.
Each also drops 50 MB of other files, so that together they bring more than the workspaces may keep.
"""

import os
import tempfile
import threading
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from pvcore.dashboard.workspace import MEMORY_MB
from tests.devices import module_curve, write_csv
from tests.servers import CHROMIUM_FLAGS, dashboard, find_chromium

VISITORS, MEGABYTES, POINTS = 30, 50, 20_000


def main() -> None:
    done, peak = threading.Event(), 0.0
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright, dashboard() as server:

        def watch() -> None:
            nonlocal peak
            while not done.wait(0.1):
                peak = max(peak, server.process.memory_info().rss / 1e6)

        threading.Thread(target=watch, daemon=True).start()
        other = Path(folder, "other.bin")
        other.write_bytes(os.urandom(MEGABYTES * 10**6))
        curve = write_csv(Path(folder, "curve.csv"), module_curve(POINTS, noise=0.005))
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=CHROMIUM_FLAGS)
        expect.set_options(timeout=300_000)
        for visitor in range(1, VISITORS + 1):
            with browser.new_context() as context:
                context.set_default_timeout(300_000)
                page = context.new_page()
                page.goto(f"{server.url}/?mode=quick")
                page.locator("input[type=file]").set_input_files([other, curve])
                expect(page.get_by_role("button", name="Files (2)")).to_be_visible()
                expect(page.locator(".pv-name")).to_have_text("curve")
                page.get_by_role("button", name="Fit", exact=True).click()
                expect(page.get_by_role("button", name="Replay")).to_be_enabled()
            print(f"visitor {visitor}: {server.process.memory_info().rss / 1e6:.0f} MB", flush=True)
        done.set()
    print(f"The peak was {peak:.0f} MB, and the cap is {MEMORY_MB} MB.")


if __name__ == "__main__":
    main()
