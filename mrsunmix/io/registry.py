"""Every format that can be opened."""

from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.hdf5 import HDF5
from mrsunmix.io.arrays.matlab import MATLAB
from mrsunmix.io.arrays.numpy_files import NUMPY
from mrsunmix.io.instruments.agilent import AGILENT_UV
from mrsunmix.io.instruments.andi import ANDI
from mrsunmix.io.instruments.bruker import BRUKER
from mrsunmix.io.instruments.envi import ENVI
from mrsunmix.io.instruments.images import IMAGES
from mrsunmix.io.instruments.jcamp import JCAMP
from mrsunmix.io.instruments.omnic import OMNIC
from mrsunmix.io.instruments.opus import OPUS
from mrsunmix.io.instruments.renishaw import RENISHAW
from mrsunmix.io.instruments.spc import SPC
from mrsunmix.io.instruments.unsupported import UNSUPPORTED
from mrsunmix.io.mrs.readers import MRS_READERS
from mrsunmix.io.mrs.scanner import SCANNER
from mrsunmix.io.reader import Reader
from mrsunmix.io.table.text import TEXT_TABLE
from mrsunmix.io.table.workbook import WORKBOOK

# The first reader that recognises a file reads it, so the general ones come last.
READERS: tuple[Reader, ...] = (
    BRUKER,
    MATLAB,
    HDF5,
    NUMPY,
    OPUS,
    RENISHAW,
    OMNIC,
    AGILENT_UV,
    ANDI,
    *MRS_READERS,
    IMAGES,
    ENVI,
    SCANNER,
    SPC,
    UNSUPPORTED,
    WORKBOOK,
    JCAMP,
    TEXT_TABLE,
)


def reader_for(source: Source) -> Reader | None:
    return next((reader for reader in READERS if reader.sniff(source)), None)
