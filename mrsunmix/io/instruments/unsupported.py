"""Formats that are recognised only to say how to export them."""

from mrsunmix.io.access.source import Source
from mrsunmix.io.reader import NotDataError, Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_TEXT, _JCAMP = "as text or CSV", "as JCAMP-DX or CSV"
_ANDI = "as ANDI (AIA) netCDF"
# What the file is, how to export it, its extensions, and the bytes that it starts with.
_FORMATS: tuple[tuple[str, str, str, tuple[bytes, ...]], ...] = (
    ("a PerkinElmer Spectrum file", _JCAMP, ".sp .fsm .lsc .imp", (b"PEPE",)),
    ("an OMNIC series", "as an SPG group", ".srs .srsx", (b"Spectral Exte File",)),
    ("an OMNIC map", "as ENVI, or split it into SPA files", ".map .mapx", (b"Spectral Exte File",)),
    ("a JASCO Spectra Manager file", _JCAMP, ".jws .jwb .jwa", (b"L~S ",)),
    ("a Shimadzu LabSolutions file", _TEXT, ".ispd .smf .vspd .lcd .gcd .qgd .fs2f", ()),
    ("an Agilent Cary file", "as CSV", ".dsw .bsw .dkn .bkn .fbsw .fdsw .bsk", (b"\x11Varian",)),
    ("an Agilent UV-Visible ChemStation file", "as CSV", ".sd .kd", ()),
    ("an Agilent FTIR file", "as SPC, ENVI or CSV", ".a2r .bsp .dmt .dms .dmd .drd .seq", ()),
    ("an Agilent single-channel chromatogram", _ANDI, ".ch", ()),
    ("an Agilent mass spectrometry run", _ANDI, ".ms", (b"\x012\0\0",)),
    ("an Agilent OpenLab run", f"{_ANDI}, or unzip its .uv file", ".dx .sirslt", ()),
    ("a Thermo Xcalibur run", _ANDI, "", (b"\x01\xa1F\0i\0n\0n\0",)),
    ("a SCIEX run", _TEXT, ".wiff .wiff2", ()),
    ("a HORIBA LabSpec file", "as text or SPC", ".l6s .l6m .l6v .ngs .ngc .tsf .tvf", ()),
    ("a WITec project", "as MATLAB, SPC or text", ".wip .wid", (b"WIT_PR", b"WIT_DA")),
    ("an older Renishaw WiRE file", "as WDF, SPC or text", ".wxd", ()),
    ("a Princeton Instruments SPE file", "as CSV or SPC", ".spe", ()),
    ("an Andor SIF file", "as ASCII", ".sif .sifx", (b"Andor Technology Multi",)),
    ("an Ocean Optics file", _JCAMP, ".procspec .ocv", ()),
    ("an Avantes AvaSoft file", "as ASCII", ".raw8 .rwd8 .abs8 .trm8 .rfl8 .irr8", (b"AVS8",)),
    ("an older Avantes AvaSoft file", "as ASCII", ".roh .abs .trm .drk .ref", ()),
    ("an ASD field spectrum", "as ASCII", ".asd", ()),
    ("a FOSS NIR file", _JCAMP, ".nir .cal", ()),
    ("a Mnova document", _JCAMP, ".mnova", (b"Mestrelab Research",)),
    ("a JEOL Delta file", "as JCAMP-DX after processing", ".jdf", (b"JEOL.NMR",)),
    ("a Magritek Spinsolve file", "as JCAMP-DX after processing", ".1d .2d", (b"SORPATAD",)),
    ("an NMRPipe or Sparky spectrum", _TEXT, ".ft .ft1 .ft2 .ucsf", (b"UCSF NMR",)),
    ("a Bruker EPR file", "as ASCII", ".dta", ()),
    ("a diffractometer's own file", "as XY text", ".brml .rasx", (b"RAW1.01", b"RAW4.00")),
    ("a Gatan DigitalMicrograph file", "as EMSA, or as HDF5 with HyperSpy", ".dm3 .dm4", ()),
    ("a Bruker Esprit file", "as EMSA, or as HDF5 with HyperSpy", ".bcf", ()),
    ("a microscope's own file", "as TIFF", ".czi .lif .nd2 .oib .oir", (b"ZISRAWFILE",)),
    ("a Gwyddion field", "as text or TIFF", ".gsf .gwy", (b"Gwyddion", b"GWYP")),
    ("an Origin project", "as CSV", ".opj .opju .ogw", (b"CPYA ", b"CPYUA ")),
    ("an Igor Pro file", "as text or HDF5", ".ibw .pxp", ()),
    ("an Unscrambler file", "as CSV or MATLAB", ".unsb .00d", ()),
    ("an R data file", "as CSV", ".rdata .rds", (b"RDX2\n", b"RDX3\n")),
    ("a Python pickle, which could run code", "as NumPy or CSV", ".pkl .pickle", ()),
    ("a Parquet or Feather table", "as CSV", ".parquet .feather", (b"PAR1", b"ARROW1")),
    ("a Shimadzu, EDAX or Bruker EPR file, not a Galactic SPC", _TEXT, ".spc", ()),
)
_MARKUP = (
    ("mzML or mzXML", _ANDI, ".mzml .mzxml .imzml"),
    ("a Malvern Panalytical XRDML file", "as XY text", ".xrdml"),
    ("a Bruker Esprit spectrum", "as EMSA", ".spx"),
)


def _format(source: Source) -> tuple[str, str] | None:
    """Text under one of these extensions is left to the table reader."""
    if source.head_text.lstrip().startswith("<"):
        return next(((w, how) for w, how, ends in _MARKUP if source.suffix in ends.split()), None)
    # A header of text may come before the binary numbers.
    can_be_signed, is_binary = b"\0" in source.head, bool(source.head) and not source.head_text
    fits = [
        (
            can_be_signed and source.head.startswith(starts),
            is_binary and source.suffix in ends.split(),
        )
        for _, _, ends, starts in _FORMATS
    ]
    return _FORMATS[fits.index(max(fits))][:2] if any(max(fits)) else None


def _refuse(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    what, how = _format(source) or ("", "")
    raise NotDataError(
        f"{source.name} is {what}: that format cannot be opened here. Export it from its own "
        f"program {how}."
    )


UNSUPPORTED = Reader("A maker's format", (), lambda source: _format(source) is not None, _refuse)
