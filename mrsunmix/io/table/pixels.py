"""Image mixtures in a table: a pixel a row, an image a row, or one image as it is seen."""

import math
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.orientation import ask_orientation
from mrsunmix.io.inference.positions import grid_from_positions
from mrsunmix.io.inference.vocabulary import names_axis
from mrsunmix.io.table.axis_rows import axis_row
from mrsunmix.io.table.evidence import position_columns
from mrsunmix.io.table.fields import annotated
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.model.dataset import Dataset

_MOST_IMAGES = 32


def holds_images(table: ParsedTable) -> bool:
    """Positions beside a few named columns are images, or else a map of very short spectra."""
    if table.stated.image_shape is not None:
        return True
    positions = position_columns(table)
    count, width = table.values.shape
    images = width - len(positions)
    if len(positions) != 2 or images > _MOST_IMAGES or count < 16 or axis_row(table):
        return False
    if not table.heading(0) or any(names_axis(table.heading(c)) for c in range(width)):
        return False
    grid, _ = grid_from_positions([table.values[:, positions[role]] for role in sorted(positions)])
    if grid is None:
        return False
    if images <= 2 or table.heading(positions.get("y", 0)).lower() == "row":
        return True
    choices = {
        "images": f"Each column is an image: {images} mixtures of {count} pixels",
        "rows": f"Each row is a spectrum: a map of {count} mixtures of {images} points",
    }
    raise ask_orientation(table.name, choices, "images")


def read_images(table: ParsedTable) -> Dataset:
    positions = position_columns(table) if table.headers else {}
    if len(positions) == 2:
        return _from_positions(table, positions)
    if table.stated.image_shape is None or table.stated.image_shape == table.values.shape:
        values = table.values
        if axis_row(table) and np.isnan(table.headers[0].numbers[0]):
            values = values[:, 1:]
        shape = (values.shape[0], values.shape[1])
        return Dataset(values.reshape(1, -1), notes=table.notes, image_shape=shape)
    pixels = math.prod(table.stated.image_shape)
    if table.values.shape[1] == pixels:
        data, fields = Dataset(table.values, notes=table.notes), table.labels
    elif len(table.values) == pixels:
        data, fields = Dataset(table.values.T.copy(), notes=table.notes), table.headers
    else:
        raise UnmixError(
            f"{table.name} states images of {pixels} pixels, but its table is "
            f"{len(table.values)} x {table.values.shape[1]}. Correct the image_shape line."
        )
    return annotated(replace(data, image_shape=table.stated.image_shape), fields)


def _from_positions(table: ParsedTable, positions: dict[str, int]) -> Dataset:
    order = [positions[role] for role in "yxz" if role in positions]
    grid, _ = grid_from_positions([table.values[:, column] for column in order])
    if grid is None:
        raise UnmixError(
            f"The positions in {table.name} do not form an image. Give each pixel one row."
        )
    columns = [column for column in range(table.values.shape[1]) if column not in order]
    images = np.array([grid.to_map(table.values[:, column]).ravel() for column in columns])
    data = Dataset(images, notes=table.notes, image_shape=(grid.shape[0], grid.shape[1]))
    return annotated(data, [header.take(columns) for header in table.headers])
