"""Remake the README's screenshot and stepper animation from the real dashboard."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from .browsing import chromium, open_dashboard, until_painted
from .serving import serving

ASSETS = Path(__file__).parent.parent / "assets"
SIZES = range(6, 51)
FRAME, PAUSE = 200, 1600  # ms
SIZES_TO_DWELL_ON = (12, 21, 50)  # before MSPE's first far pick, before ALC's, and the end
COLOURS = 255


def main() -> None:
    with chromium() as browser, serving() as server:
        page = open_dashboard(browser, server.address, device_scale_factor=1.5)
        page.screenshot(path=ASSETS / "screenshot.png")
        page.close()
        frames = _stepped_frames(open_dashboard(browser, f"{server.address}?step={SIZES[0]}"))
    _save_animation(frames, ASSETS / "stepper.gif")
    for name in ("screenshot.png", "stepper.gif"):
        print(f"assets/{name}: {(ASSETS / name).stat().st_size / 1000:.0f} kB")


def _stepped_frames(page: Page) -> list[Image.Image]:
    box = page.locator(".lagp-stepper").bounding_box()
    assert box is not None
    frames = []
    for size in SIZES:
        if size > SIZES[0]:
            until_painted(page, "keydown", lambda: page.keyboard.press("ArrowRight"))
        frames.append(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"))
    return frames


def _save_animation(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame stores only what has changed."""
    palette = frames[len(frames) // 2].quantize(
        COLOURS, method=Image.Quantize.MAXCOVERAGE, kmeans=2
    )
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [PAUSE if size in SIZES_TO_DWELL_ON else FRAME for size in SIZES]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


if __name__ == "__main__":
    main()
