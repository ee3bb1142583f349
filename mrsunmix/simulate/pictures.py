"""The image sample: three drawings, overlaid in different proportions."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References

_SHAPE = (120, 160)
_CANVAS = (800, 600)  # drawn large and reduced, for smooth edges
_WEIGHTS = ((6, 2.5, 1.5), (2, 5.5, 2.5), (2, 2, 6), (4, 4.5, 1.5), (3.5, 2, 4.5))


def overlaid_pictures(rng: np.random.Generator) -> Dataset:
    pictures = np.array([_render(draw) for draw in (_boat, _cat, _bicycle)])
    weights = np.array(_WEIGHTS) / 10
    clean = weights @ pictures
    return Dataset(
        np.round(clean + rng.normal(0, 0.7, clean.shape)),
        labels=tuple(f"Overlay {number}" for number in range(1, len(weights) + 1)),
        references=References(("Boat", "Cat", "Bicycle"), pictures, weights),
        image_shape=_SHAPE,
    )


def _render(draw: Callable[[ImageDraw.ImageDraw], None]) -> Array:
    canvas = Image.new("L", _CANVAS)
    draw(ImageDraw.Draw(canvas))
    return np.asarray(canvas.resize(_SHAPE[::-1], Image.Resampling.BOX), dtype=float).ravel()


def _boat(pen: ImageDraw.ImageDraw) -> None:
    pen.circle((680, 105), 62, fill=235)
    pen.circle((652, 88), 56, fill=0)
    for star in ((70, 60), (160, 130), (95, 230), (520, 50), (590, 215), (745, 270)):
        pen.circle(star, 6, fill=255)
    pen.polygon([(345, 70), (345, 400), (560, 400)], fill=245)
    pen.polygon([(318, 110), (318, 400), (160, 400)], fill=175)
    pen.line([(332, 35), (332, 430)], fill=140, width=10)
    pen.polygon([(337, 32), (400, 48), (337, 64)], fill=210)
    pen.polygon([(125, 425), (600, 425), (530, 495), (190, 495)], fill=130)
    for across in (270, 360, 450):
        pen.circle((across, 458), 13, fill=255)
    for number, level in enumerate((505, 540, 575)):
        wave = [(x, level + 9 * np.sin(x / 20 + 2 * number)) for x in range(-10, 811, 5)]
        pen.line(wave, fill=200 - 45 * number, width=12, joint="curve")


def _cat(pen: ImageDraw.ImageDraw) -> None:
    pen.arc((90, 290, 450, 570), 60, 215, fill=170, width=38)
    pen.ellipse((340, 270, 660, 600), fill=170)
    pen.ellipse((440, 350, 560, 540), fill=240)
    pen.ellipse((360, 100, 640, 335), fill=205)
    for side in (-1, 1):
        ear = [(500 + side * x, y) for x, y in ((135, 190), (130, 30), (30, 115))]
        lining = [(500 + side * x, y) for x, y in ((115, 150), (114, 68), (62, 115))]
        eye, paw = 500 + side * 58, 500 + side * 62
        pen.polygon(ear, fill=205)
        pen.polygon(lining, fill=80)
        pen.ellipse((eye - 32, 175, eye + 32, 225), fill=255, outline=40, width=5)
        pen.ellipse((eye - 10, 178, eye + 10, 222), fill=0)
        pen.ellipse((paw - 48, 540, paw + 48, 596), fill=250, outline=70, width=5)
        pen.arc((478 + side * 22, 250, 522 + side * 22, 292), 10, 170, fill=30, width=6)
        for drop in (-22, 8, 38):
            whisker = [(500 + side * 70, 260 + drop / 3), (500 + side * 215, 255 + drop)]
            pen.line(whisker, fill=255, width=5)
    pen.polygon([(480, 240), (520, 240), (500, 266)], fill=30)


def _bicycle(pen: ImageDraw.ImageDraw) -> None:
    rear, front, crank = (175, 385), (630, 385), (365, 395)
    seat, head = (305, 185), (555, 180)
    for x, y in (rear, front):
        for angle in np.linspace(0, 2 * np.pi, 14, endpoint=False):
            rim = (x + 135 * np.cos(angle), y + 135 * np.sin(angle))
            pen.line([(x, y), rim], fill=130, width=5)
        pen.circle((x, y), 150, outline=200, width=22)
    frame = [crank, rear, seat, crank, (568, 220), head, seat]
    pen.line(frame, fill=255, width=18, joint="curve")
    pen.line([front, (535, 115), (590, 95), (625, 120)], fill=255, width=17, joint="curve")
    pen.line([seat, (292, 135)], fill=200, width=14)
    pen.ellipse((235, 112, 360, 146), fill=225)
    pen.circle(crank, 38, fill=90, outline=240, width=9)
    pen.line([crank, (400, 465), (435, 465)], fill=240, width=13)
    pen.line([(0, 545), (800, 545)], fill=110, width=14)
