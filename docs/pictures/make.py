"""Make the manual's pictures again: ``make pictures``, or ``make pictures ARGS=plots`` for one kind of them."""

import contextlib
import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from PIL import Image, ImageOps
from playwright.sync_api import Browser, Page, expect, sync_playwright

import pvcore
from docs.pictures import background
from pvcore.dashboard.learn.drawing import draw_circuit
from pvcore.diode import thermal_voltage
from tests.browser.actions import Traffic, settle
from tests.docs.pages import tokens_of
from tests.servers import CHROMIUM_FLAGS, dashboard, find_chromium

FOLDER = Path(__file__).resolve().parent
WIDTH = 960  # pixels, about that of a page on GitHub
FRAMES = 30
expect.set_options(timeout=60_000)  # ms


def shot(page: Page, selector: str = "") -> Image.Image:
    target = page.locator(selector) if selector else page
    return Image.open(io.BytesIO(target.screenshot())).convert("RGB")


def with_palette(image: Image.Image) -> Image.Image:
    """A third of the size, and flat colours stay flat."""
    return image.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)


def keep(image: Image.Image, name: str) -> None:
    with_palette(image).save(FOLDER / name, optimize=True)
    print(name, file=sys.stderr)


def plot(page: Page, figure: go.Figure, name: str) -> None:
    figure.update_layout(template="plotly_white", width=WIDTH)
    page.set_content(figure.to_html(config={"staticPlot": True}, default_width=f"{WIDTH}px"))
    page.wait_for_selector(".main-svg .trace")
    keep(ImageOps.expand(shot(page, ".svg-container"), 12, "white"), name)


def plots(browser: Browser) -> None:
    """The background page's pictures."""
    page = browser.new_page(viewport={"width": WIDTH + 40, "height": 1000}, device_scale_factor=1.5)
    for draw in (background.parameters, background.faults, background.evolution):
        plot(page, draw(), f"{draw.__name__}.png")

    fit = pvcore.fit(pvcore.read_curve(pvcore.sample_path("rtc_france")))
    cell = fit.parameters
    vd = fit.figures["vmp"] + fit.figures["imp"] * cell["rs"]
    diode = cell["i01"] * np.expm1(vd / (cell["n1"] * thermal_voltage(fit.temperature, 1)))
    circuit = draw_circuit(cell["iph"], [diode], vd / cell["rsh"])
    page.set_content(f'<div style="width: 420px; padding: 8px; font-family: sans-serif">{circuit}</div>')
    keep(shot(page, "div"), "circuit.png")


def walk_throughs(browser: Browser) -> None:
    """Run each one's code. A picture shows the ``figure`` that the code above it made, or else its report."""
    page = browser.new_page(viewport={"width": WIDTH + 40, "height": 1170}, device_scale_factor=1.5)
    for tutorial in sorted(FOLDER.parent.glob("tutorials/*.md")):
        names = {"__name__": "__main__"}
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for token in tokens_of(tutorial):
                if token.type == "fence" and token.info == "python":
                    with contextlib.redirect_stdout(io.StringIO()):
                        exec(token.content, names)
                for picture in (
                    Path(span.attrs["src"]) for span in token.children or () if span.type == "image"
                ):
                    if figure := names.pop("figure", None):
                        plot(page, figure, picture.name)
                    else:
                        page.set_content(next(Path().glob("*.html")).read_text(encoding="utf-8"))
                        keep(shot(page), picture.name)


def screens(browser: Browser) -> None:
    """The Fit page with its result, and the search on it as a moving picture."""
    with dashboard() as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
        page.traffic = Traffic(page)
        page.goto(server.url)
        settle(page)
        page.get_by_role("button", name="Fit", exact=True).click()
        expect(page.locator(".pv-convergence")).to_contain_text("Proven floor")  # which comes last
        settle(page)
        page.mouse.move(0, 0)
        keep(shot(page), "fit-page.png")

        page.set_viewport_size({"width": 1366, "height": 650})
        slider, frames = page.get_by_role("slider", name="Generation"), []
        # Most happens in the first generations.
        for position in np.unique(np.rint(np.linspace(0, 1, FRAMES) ** 2 * int(slider.get_attribute("max")))):
            slider.fill(f"{position:.0f}")
            slider.blur()
            settle(page)
            frames.append(ImageOps.expand(shot(page, ".pv-stage"), 12, "white"))
    # With one palette, a frame holds only the pixels that have changed.
    palette = with_palette(Image.fromarray(np.vstack([frames[0], frames[-1]])))
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    milliseconds = [700, *[220] * (len(others) - 1), 4000]
    first.save(FOLDER / "search.gif", save_all=True, append_images=others, duration=milliseconds, loop=0)


if __name__ == "__main__":
    kinds = {make.__name__: make for make in (plots, walk_throughs, screens)}
    with sync_playwright() as playwright:
        path = find_chromium(playwright) or sys.exit(
            "No Chromium: install it, or set PVCORE_CHROMIUM to its path."
        )
        chromium = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        for kind in sys.argv[1:] or kinds:
            kinds[kind](chromium)
