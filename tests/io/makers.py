"""Small files in the layouts of instrument makers, written from the formats' descriptions."""

import struct

import h5py
import numpy as np
from scipy.io import netcdf_file

from tests.io.made_up import AXIS, MIXTURES, NAMES

ABSORBANCE, TRANSMITTANCE, SINGLE_CHANNEL = 4, 5, 1


def _opus_parameters(**fields):
    packed = b""
    for key, value in fields.items():
        kind = [int, float, str].index(type(value))
        body = struct.pack(("<i", "<d", "4s")[kind], value.encode() if kind == 2 else value)
        packed += struct.pack("<4shh", key.encode(), kind, len(body) // 2) + body
    return packed + b"END" + bytes(5)


def write_opus(path, blocks=((ABSORBANCE, MIXTURES[0]),), scale=1.0):
    """Each block is (type code, values); a matrix of values is a series."""
    parts = []
    for kind, values in blocks:
        stored, code = (values / scale).astype("<f4"), 3 | 3 << 2 | kind << 10
        body = stored.tobytes()
        if values.ndim == 2:
            code |= 2 << 19
            body = struct.pack("<6i", 0, len(values), 24, 4 * values.shape[1], 152, 0)
            for number, row in enumerate(stored):
                body += row.tobytes() + bytes(144) + struct.pack("<d", 2.0 * number)
        ends = {"FXV": float(AXIS[0]), "LXV": float(AXIS[-1])}
        stated = _opus_parameters(DPF=1, NPT=len(AXIS), CSF=scale, DXU="WN", **ends)
        parts += [(code, body), (code | 1 << 4, stated)]
    at, directory = 24 + 12 * len(parts), b""
    for code, body in parts:
        directory += struct.pack("<3i", code, len(body) // 4, at)
        at += len(body)
    header = b"\n\n\xfe\xfe" + struct.pack("<d3i", 920622, 24, len(parts), len(parts))
    path.write_bytes(header + directory + b"".join(body for _, body in parts))
    return path


def _spc_values(values, kind, order="<"):
    """The exponent and the bytes. Integers are fractions of 16."""
    if kind == "f4":
        return -128, values.astype(order + kind).tobytes()
    return 4, np.rint(values * 2.0 ** (8 * int(kind[1]) - 4)).astype(order + kind).tobytes()


def write_spc(path, spectra=MIXTURES, kind="f4", order="<", axes=None, x_type=13, planes=0):
    """`axes` is None for an even axis, one array for a listed axis, or a list with one each."""
    is_own = isinstance(axes, list)
    flags = (kind == "i2") | 4 * (len(spectra) > 1) | 128 * (axes is not None) | 64 * is_own
    body = b"" if axes is None or is_own else axes.astype(f"{order}f4").tobytes()
    for number, values in enumerate(spectra):
        exponent, packed = _spc_values(np.asarray(values), kind, order)
        body += struct.pack(f"{order}xbHff4xI12x", exponent, number, 5, 7, len(values) * is_own)
        body += np.array(axes[number] if is_own else [], f"{order}f4").tobytes() + packed
    sizes = (0 if is_own else len(AXIS), AXIS[0], AXIS[-1], len(spectra))
    version = b"K" if order == "<" else b"L"
    header = struct.pack(f"{order}BcxbIddI3B", flags, version, exponent, *sizes, x_type, 2, 4)
    header = header.ljust(316, b"\0") + struct.pack(f"{order}I", planes)
    path.write_bytes(header.ljust(512, b"\0") + body)
    return path


def write_old_spc(path, spectra=MIXTURES):
    flags = 4 * (len(spectra) > 1)
    header = struct.pack("<BchfffBB", flags, b"M", 4, len(AXIS), AXIS[0], AXIS[-1], 3, 128)
    body = b""
    for values in spectra:
        body += struct.pack("<xb30x", 4 * bool(flags))
        body += b"".join(struct.pack("<hH", *divmod(round(v * 2**28), 2**16)) for v in values)
    path.write_bytes(header.ljust(224, b"\0") + body)
    return path


WDF_X, WDF_Y, WDF_Z, WDF_TIME, WDF_FLAGS = (3, 5), (4, 5), (5, 5), (11, 24), (17, 0)


def write_wdf(path, spectra=MIXTURES, origins=None, planned=None):
    """`origins` maps (type, unit) to a value for each spectrum."""

    def section(name, body):
        return name + struct.pack("<IQ", 0, 16 + len(body)) + body

    count, points, origins = planned or len(spectra), len(AXIS), origins or {}
    sizes = struct.pack("<IQQ4I", points, count, len(spectra), 1, 1, points, len(origins))
    lists = struct.pack("<I", len(origins))
    for (kind, unit), values in origins.items():
        stored = "<u8" if (kind, unit) in (WDF_TIME, WDF_FLAGS) else "<f8"
        lists += struct.pack("<II16x", kind | 2**31, unit)
        lists += np.array(values, stored).tobytes().ljust(8 * count, b"\0")
    path.write_bytes(
        section(b"WDF1", (bytes(44) + sizes).ljust(496, b"\0"))
        + section(b"DATA", spectra.astype("<f4").tobytes().ljust(4 * count * points, b"\0"))
        + section(b"XLST", struct.pack("<II", 1, 1) + AXIS.astype("<f4").tobytes())
        + section(b"ORGN", lists)
    )
    return path


def write_omnic(path, spectra=MIXTURES, y_type=17, ends=None):
    blocks = []
    for number, values in enumerate(spectra):
        first, last = ends[number] if ends else AXIS[[0, -1]]
        blocks += [
            (2, struct.pack("<4Iff", 0, len(values), 1, y_type, first, last)),
            (107, struct.pack("<256sI", NAMES[number].encode(), 3_700_000_000 + 30 * number)),
            (3, values.astype("<f4").tobytes()),
        ]
    at, directory = 304 + 16 * len(blocks), b""
    for key, body in blocks:
        directory += struct.pack("<BxII6x", key, at, len(body))
        at += len(body)
    header = struct.pack("<294sH8x", b"Spectral Data File\r\n", len(blocks))
    path.write_bytes(header + directory + b"".join(body for _, body in blocks))
    return path


UV_SCALE = 2.0**-17


def write_agilent(path, version=131, as_doubles=False, is_finished=True):
    header = bytearray(4096 if version == 131 else 512)
    header[:4] = b"\x03131" if version == 131 else b"\x0231\0"
    struct.pack_into(">I", header, 278, len(MIXTURES) * is_finished)
    struct.pack_into(">d", header, 3085 if version == 131 else 318, UV_SCALE)
    for number, row in enumerate(np.rint(MIXTURES / UV_SCALE).astype(int)):
        steps = zip(row, np.diff(row, prepend=0), strict=True)
        body = b"".join(
            struct.pack("<h", step) if abs(step) < 2**15 else struct.pack("<hi", -(2**15), value)
            for value, step in steps
        )
        kind, body = (70, row.astype("<f8").tobytes()) if as_doubles else (67, body)
        wavelengths = (8000, int(20 * AXIS[-1]), 50)
        header += struct.pack("<HHI3H8x", kind, 22 + len(body), 600 * number, *wavelengths) + body
    path.write_bytes(header)
    return path


def write_netcdf(path, **variables):
    with netcdf_file(path, "w") as file:
        for name, values in variables.items():
            values = np.asarray(values, float)
            dimensions = tuple(f"n{length}" for length in values.shape)
            for dimension, length in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            file.createVariable(name, "d", dimensions)[...] = values
        if "intensity_values" in variables:
            file.variables["intensity_values"].scale_factor = 10.0
    return path


def write_andi(path):
    peaks = {"mass_values": [40.9, 43.1, 43.6, 41.0, 44.75], "intensity_values": [1, 2, 3, 4, 5]}
    return write_netcdf(path, scan_index=[0, 3, 3], scan_acquisition_time=[60, 61, 62], **peaks)


def write_envi(path, values, lines="", encoding="utf-8"):
    """`values` is (lines, samples, bands)."""
    code = {"int16": 2, "float32": 4}[values.dtype.name]
    sizes = "lines = {}\nsamples = {}\nbands = {}\n".format(*values.shape)
    path.write_text(f"ENVI\n{sizes}data type = {code}\ninterleave = bip\n{lines}\n", encoding)
    values.tofile(path.with_suffix(".img"))
    return path


def write_matlab_73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["D"] = MIXTURES.T
        for name in NAMES:
            file[f"#refs#/{name}"] = np.array([[ord(letter)] for letter in f"{name} µ"], "u2")
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        references = [[file[f"#refs#/{name}"].ref] for name in NAMES]
        file.create_dataset("labels", data=references, dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def write_bruker(folder, spectrum, exponent=0, order="<", program="zg"):
    home = folder / "pdata" / "1"
    home.mkdir(parents=True)
    procs = {"SI": len(spectrum), "SF": 400, "OFFSET": 10, "SW_p": 4096, "NC_proc": exponent}
    procs |= {"BYTORDP": int(order == ">"), "AXNUC": "<1H>", "TI": "<Jane Doe"}
    (home / "procs").write_text("".join(f"##${key}= {value}\n" for key, value in procs.items()))
    (folder / "acqus").write_text(f"##$PULPROG= <{program}>\n")
    (spectrum / 2.0**exponent).astype(f"{order}i4").tofile(home / "1r")
    return home / "procs"
