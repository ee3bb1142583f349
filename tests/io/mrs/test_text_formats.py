import gzip
from contextlib import suppress

import numpy as np
import pytest

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.describe import describe
from mrsunmix.io.loading import load
from mrsunmix.io.mrs.jmrui import JMRUI
from mrsunmix.io.mrs.lcmodel import LCMODEL_BASIS, LCMODEL_RAW
from mrsunmix.model.progress import UNWATCHED
from tests.io.mrs import writers
from tests.io.mrs.writers import DWELL, MHZ, PATIENT, singlets

WRITERS = {
    "scan.nii.gz": lambda path, decays: writers.write_nifti(path, decays.sum(axis=0)),
    "scan.RAW": lambda path, decays: writers.write_raw(path, decays.sum(axis=0)),
    "scan.basis": writers.write_basis,
    "scan.txt": writers.write_jmrui,
    "scan.json": lambda path, decays: writers.write_fsl(path, decays.sum(axis=0)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_singlets_land_at_their_shifts_upright_and_no_patient_is_named(tmp_path, name):
    data = load(WRITERS[name](tmp_path / name, singlets(4096)))
    total = data.mixtures.real.sum(axis=0)
    for ppm in (2.01, 3.03, 3.19):
        peak = np.argmax(total * (np.abs(data.axis - ppm) < 0.08))
        assert data.axis[peak] == pytest.approx(ppm, abs=0.007)
        assert total[peak] > 0.25 * total.max()
    assert np.abs(total[data.axis > 7]).max() < 1e-3 * total.max()  # no mirror image, no offset
    assert PATIENT not in repr(vars(data)) + describe(data)


def test_every_format_gives_the_same_numbers(tmp_path):
    totals = [load(w(tmp_path / n, singlets())).mixtures.sum(axis=0) for n, w in WRITERS.items()]
    assert np.allclose(totals, totals[0], atol=1e-4 * np.abs(totals[0]).max())


def test_raw_asks_for_what_it_lacks(tmp_path):
    path = writers.write_raw(tmp_path / "a.raw", singlets()[0], extra="ECHOT=30")
    with pytest.raises(AmbiguousFileError, match="--dwell-s") as raised:
        load(path)
    assert [asked.option for asked in raised.value.questions] == ["dwell_s", "spectrometer_mhz"]
    assert load(path, dwell_s=DWELL, spectrometer_mhz=MHZ).acquisition.dwell_s == DWELL
    with pytest.raises(UnmixError, match="unit"):
        load(path, dwell_s=0.5, spectrometer_mhz=MHZ)


def test_a_value_that_the_file_overrules_is_reported(tmp_path):
    data = load(writers.write_raw(tmp_path / "a.raw", singlets()[0]), dwell_s=0.001)
    assert data.acquisition.dwell_s == DWELL
    assert "not 0.001" in data.notes[0]


@pytest.mark.parametrize(("width", "factor"), [(12, 1), (11, 0)])
def test_raw_numbers_may_touch(tmp_path, width, factor):
    decay = singlets()[0] + (1 - factor) * (9 + 9j)  # all positive, so no sign parts them
    tight, loose = (
        load(writers.write_raw(tmp_path / "a.raw", decay, n, conjugate=False)) for n in (width, 15)
    )
    assert np.array_equal(tight.mixtures, loose.mixtures)


def test_bruker_flag_and_mirror_each_conjugate(tmp_path):
    decay, settings = singlets()[0], f"HZPPPM={MHZ} DELTAT={DWELL}"
    plain = load(writers.write_raw(tmp_path / "a.raw", decay))
    flagged = writers.write_raw(tmp_path / "b.raw", decay, 13, f"{settings} bruker=.true.", False)
    bare = writers.write_raw(tmp_path / "c.raw", decay, conjugate=False)
    assert np.allclose(load(flagged).mixtures, plain.mixtures)
    assert np.allclose(load(bare, mirror=True).mixtures, plain.mixtures)


def test_basis_is_rolled_back_and_keys_may_be_lower_case(tmp_path):
    plain = load(writers.write_basis(tmp_path / "a.basis", singlets()))
    path = writers.write_basis(tmp_path / "b.basis", singlets(), shift=7, dwell="badelt = 5.D-4")
    assert plain.labels == ("NAA", "Cr", "Cho")
    assert np.allclose(load(path).mixtures, plain.mixtures)


def test_a_basis_whose_first_point_was_halved_is_not_halved_again(tmp_path):
    decays = singlets()
    plain = load(writers.write_basis(tmp_path / "a.basis", decays))
    decays[:, 0] /= 2
    halved = load(writers.write_basis(tmp_path / "b.basis", decays))
    assert np.allclose(halved.mixtures, plain.mixtures, atol=0.01)


def test_an_encrypted_basis_says_so(tmp_path):
    with pytest.raises(UnmixError, match="encrypted"):
        load(writers.write_basis(tmp_path / "a.basis", singlets(), dwell="badelt = -5.0e-04"))


def test_jmrui_keeps_metabolite_names_and_finds_the_nucleus(tmp_path):
    two = load(writers.write_jmrui(tmp_path / "a.txt", singlets()))
    four = load(writers.write_jmrui(tmp_path / "b.txt", singlets(), 4, "NAA.txt;Cr;Cho"))
    assert np.array_equal(two.mixtures, four.mixtures)
    assert (two.labels, four.labels) == (("1", "2", "3"), ("NAA", "Cr", "Cho"))
    scan = load(writers.write_jmrui(tmp_path / "c.txt", singlets(), mhz=49.9)).acquisition
    assert (scan.nucleus, scan.centre_ppm) == ("31P", 0)


def test_a_bad_number_is_located_without_quoting_the_file(tmp_path):
    path = writers.write_raw(tmp_path / "a.raw", singlets()[0])
    lines = path.read_text().split("\n")
    path.write_text("\n".join([*lines[:9], PATIENT, *lines[9:]]))
    with pytest.raises(UnmixError, match="Line 10 ") as raised:
        load(path)
    assert PATIENT not in str(raised.value)


@pytest.mark.parametrize("name", ["scan.nii.gz", "scan.basis", "scan.txt", "scan.json"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    path = WRITERS[name](tmp_path / name, singlets())
    content = gzip.decompress(path.read_bytes()) if name.endswith("gz") else path.read_bytes()
    path.write_bytes(content[: int(0.8 * len(content))])
    with pytest.raises(UnmixError, match="cut short"):
        load(path)


def mutated(content, rng):
    words = [b"", b"-1", b"0", b"1e308", b"1e-320", b"nan", b"9" * 30, b"$END", b"'", b"=", b"\n"]
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(min(len(content), rng.choice([450, 10**6])) + 1)
        noise = rng.bytes(3) if rng.random() < 0.2 else words[rng.integers(len(words))]
        content = content[:start] + noise + content[start + rng.choice([0, 1, 2, 6, 80, 9999]) :]
    return content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "reader"),
    [("scan.RAW", LCMODEL_RAW), ("scan.basis", LCMODEL_BASIS), ("scan.txt", JMRUI)],
)
def test_mutated_files_give_finite_data_or_a_refusal(tmp_path, name, reader):
    """Calls the parser itself, as `load` would hide its crashes behind a general refusal."""
    path, rng = WRITERS[name](tmp_path / name, singlets(16)), np.random.default_rng(0)
    original, read = path.read_bytes(), 0
    for _ in range(400):
        path.write_bytes(mutated(original, rng))
        with suppress(UnmixError):
            assert np.isfinite(reader.read(Source(path), {}, UNWATCHED).mixtures).all()
            read += 1
    assert 20 < read < 380
