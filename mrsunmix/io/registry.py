"""Every format that can be opened."""

from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.hdf5 import HDF5
from mrsunmix.io.arrays.matlab import MATLAB
from mrsunmix.io.arrays.numpy_files import NUMPY
from mrsunmix.io.instruments.bruker import BRUKER
from mrsunmix.io.instruments.envi import ENVI
from mrsunmix.io.instruments.images import IMAGES
from mrsunmix.io.instruments.jcamp import JCAMP
from mrsunmix.io.instruments.unsupported import SCANNER
from mrsunmix.io.mrs.readers import MRS_READERS
from mrsunmix.io.reader import Reader
from mrsunmix.io.table.text import TEXT_TABLE
from mrsunmix.io.table.workbook import WORKBOOK

# The first reader that recognises a file reads it, so the general ones come last.
READERS: tuple[Reader, ...] = (
    BRUKER,
    MATLAB,
    HDF5,
    NUMPY,
    WORKBOOK,
    *MRS_READERS,
    IMAGES,
    ENVI,
    SCANNER,
    JCAMP,
    TEXT_TABLE,
)


def reader_for(source: Source) -> Reader | None:
    return next((reader for reader in READERS if reader.sniff(source)), None)
