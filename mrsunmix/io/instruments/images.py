"""Pictures as mixtures: each image, page or colour channel is one row of pixels."""

from dataclasses import replace
from io import BytesIO

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays import cube
from mrsunmix.io.inference.axes import NO_AXIS
from mrsunmix.io.inference.orientation import ask_orientation
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import MAX_RANK, check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PILLOW_FORMATS = ("PNG", "JPEG", "PPM", "BMP", "TIFF")
_CHANNELS = ("red", "green", "blue")
_LUMINANCE = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    pages = _tiff_pages(source, monitor) if source.head.startswith(_TIFF) else None
    pages = _pillow_pages(source, monitor) if pages is None else pages
    notes = []
    labels: tuple[str, ...] = ()
    if pages.ndim == 4:
        if (pages[..., 1:] == pages[..., :1]).all():
            pages = pages[..., 0]
        elif (reading["colour"] or ("channels" if len(pages) == 1 else "grey")) == "grey":
            pages, notes = pages @ _LUMINANCE, ["Colour was converted to grey."]
        else:
            labels = _CHANNELS if len(pages) == 1 else ()
            pages = np.moveaxis(pages, -1, 1).reshape(-1, *pages.shape[1:3])
            notes = ["Each colour channel is one mixture."]
    if source.head.startswith(b"\x89PNG") and source.head[24] == 16 and source.head[25]:
        notes.append("Only 8 of this PNG's 16 bits were read. Save it as TIFF to keep them all.")
    if _orientation(source.name, pages.shape, reading["orientation"]) == "columns":
        return cube.spectra_along(pages, 0, source.name, monitor).with_notes(*notes, NO_AXIS)
    data = cube.image_stack(pages, "images", source.name, monitor)
    return replace(data, labels=labels, notes=tuple(notes))


def _orientation(name: str, shape: tuple[int, ...], given: str | None) -> str:
    """A long stack is more often one page for each wavelength than a set of mixtures."""
    if given not in (None, "images", "columns"):
        raise UnmixError(f"{name} holds images. Give the orientation images or columns.")
    if given or shape[0] <= MAX_RANK:
        return given or "images"
    choices = {
        "columns": f"A map of {cube.sizes(shape[1:])} spectra, with a page for each point",
        "images": f"{shape[0]} images, each a mixture",
    }
    raise ask_orientation(name, choices, "columns")


def _tiff_pages(source: Source, monitor: Monitor) -> Array | None:
    """(pages, height, width), then colours if any. None if only Pillow has the codec."""
    import tifffile

    # Its complaints quote header text, which can name a person.
    tifffile.logger().disabled = True
    with tifffile.TiffFile(source.plain_path, is_ome=False, is_micromanager=False) as file:
        first = file.pages.first
        is_plain = first.photometric in (1, 2) and first.bitspersample in (8, 16, 32, 64)
        if not is_plain or first.compression not in tifffile.TIFF.DECOMPRESSORS:
            return None
        by_offset = {}
        for page in file.pages:
            monitor.check()
            if page.offset in by_offset:
                raise ValueError("the pages link in a circle")
            by_offset[page.offset] = page.aspage()
        pages = [page for page in by_offset.values() if not page.is_reduced]
        _refuse_mixed_sizes(source.name, {page.shape for page in pages})
        declared = (file.imagej_metadata or {}).get("images", len(pages))
        if declared > len(pages) or _ends_early(pages, source):
            raise UnmixError(f"{source.name} is cut short: pages are missing. Copy it again.")
        dtype = cube.float_type(np.dtype(first.dtype))
        check_size((len(pages), *first.shape), source.name, dtype.itemsize)
        stack = np.empty((len(pages), *first.shape), dtype)
        for number, page in enumerate(pages):
            monitor.fraction(number / len(pages))
            stack[number] = page.asarray()
        if "S" not in first.axes:
            return stack
        stack = np.moveaxis(stack, first.axes.index("S") + 1, -1)
        if first.photometric == 2:
            return stack[..., :3]
        bands = stack[..., : -1 if set(first.extrasamples) & {1, 2} else None]
        return np.moveaxis(bands, -1, 1).reshape(-1, *stack.shape[1:3])


def _ends_early(pages: list, source: Source) -> bool:
    """The library passes over a link to a page, or pixels, beyond the end of the file."""
    last = pages[-1]
    size, file = source.path.stat().st_size, last.parent
    file.filehandle.seek(file.pages.next_page_offset)
    links_on = any(file.filehandle.read(file.tiff.offsetsize))
    ends = (sum(pair) for pair in zip(last.dataoffsets, last.databytecounts, strict=True))
    return links_on or max(ends, default=size + 1) > size


def _pillow_pages(source: Source, monitor: Monitor) -> Array:
    from PIL import Image, ImageOps, ImageSequence

    try:
        image = Image.open(BytesIO(source.content(monitor)), formats=_PILLOW_FORMATS)
    except Image.DecompressionBombError:
        raise UnmixError(
            f"{source.name} has more than {2 * (Image.MAX_IMAGE_PIXELS or 0):,} pixels, the "
            "limit for one picture. Crop or bin it first."
        ) from None
    pages: list[Array] = []
    with image:
        for page in ImageSequence.Iterator(image):
            monitor.check()
            check_size((len(pages) + 1, *page.size, len(page.getbands())), source.name, 12)
            upright = ImageOps.exif_transpose(page)
            if upright.mode not in ("L", "I", "F") and not upright.mode.startswith("I;16"):
                upright = upright.convert("RGB")
            pages.append(np.asarray(upright))
            if image.format == "MPO":  # a camera's JPEG; the further frames are previews
                break
    _refuse_mixed_sizes(source.name, {page.shape for page in pages})
    return np.stack(pages)


def _refuse_mixed_sizes(name: str, shapes: set[tuple[int, ...]]) -> None:
    if len(shapes) > 1:
        raise UnmixError(f"The pages of {name} differ in size. Save them at one size.")


def _sniff(source: Source) -> bool:
    head = source.head
    is_netpbm = head[:2] in (b"P2", b"P3", b"P5", b"P6") and head[2:3] in (b"\n", b"\r", b" ")
    is_netpbm &= not source.head_text or source.suffix in (".pgm", ".ppm", ".pnm")
    is_bitmap = head.startswith(b"BM") and head[6:10] == bytes(4)
    return is_netpbm or is_bitmap or head.startswith((b"\x89PNG", b"\xff\xd8\xff", *_TIFF))


IMAGES = Reader(
    "Images",
    ("*.png", "*.tif", "*.tiff", "*.jpg", "*.jpeg", "*.pgm", "*.ppm", "*.bmp"),
    _sniff,
    _read,
)
