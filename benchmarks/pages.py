"""How long the built book's sliders take to show a new figure: python benchmarks/pages.py."""

import shutil

import numpy as np
from playwright.sync_api import sync_playwright

from calc.publishing.sources import SOURCES

# Milliseconds from the event until the picture is decoded and the next frame begins.
SWEEP = """async slider => {
    const picture = slider.closest(".explorer").querySelector("img"), times = [];
    slider.scrollIntoView({behavior: "instant"});
    for (let value = 0; value <= slider.max; value++) {
        await new Promise(done => setTimeout(done, 50));
        const start = performance.now();
        slider.value = value;
        slider.dispatchEvent(new Event("input"));
        await picture.decode();
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - start);
    }
    return times;
}"""

if __name__ == "__main__":
    times = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for chapter in sorted(SOURCES.glob("_build/html/notebooks/*.html")):
            page.goto(chapter.as_uri(), wait_until="networkidle")
            page.evaluate("window.MathJax?.startup?.promise")
            for slider in page.locator(".explorer input").all():
                times += slider.evaluate(SWEEP)
    print(f"{len(times)} moves: median {np.median(times):.0f} ms, longest {max(times):.0f} ms")
