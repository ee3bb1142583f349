"""A scanner's own files, which spec2nii converts."""

import importlib.util
import struct
import tempfile

import numpy as np
import pytest

from mrsunmix.io.loading import load
from tests.io.made_up import refusal
from tests.io.mrs.writers import DWELL, MHZ, PATIENT, singlets

NAA = singlets(256)[0]


@pytest.fixture
def scratch(tmp_path_factory, monkeypatch):
    """Where temporary files go; none may be left."""
    pytest.importorskip("spec2nii")
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("scratch")))
    yield
    assert not list(folder.iterdir())


def write_rda(path):
    fields = {"PatientName": PATIENT, "SequenceName": "svs_se", "Nucleus": "1H", "TE": 30}
    fields |= {"MRFrequency": MHZ, "DwellTime": DWELL * 1e6, "TR": 2000, "TI": 0, "TM": 0}
    fields |= dict.fromkeys(("PixelSpacingRow", "PixelSpacingCol", "SliceThickness"), 20)
    fields |= dict.fromkeys(("FlipAngle", "ModelName", "DeviceSerialNumber", "TransmitCoil"), 90)
    fields |= {"SoftwareVersion[0]": "syngo", "InstitutionName": PATIENT}
    for n in range(3):
        fields |= {f"CSIMatrixSize[{n}]": 1, f"PositionVector[{n}]": 0}
        fields |= {f"RowVector[{n}]": int(n == 0), f"ColumnVector[{n}]": int(n == 1)}
    lines = [">>> Begin of header <<<", *(f"{key}: {value}" for key, value in fields.items())]
    path.write_bytes(
        "\r\n".join([*lines, ">>> End of header <<<\r\n"]).encode() + NAA.conj().tobytes()
    )
    return path


def write_philips(path, decays, **extra):
    fields = {"patient_name": PATIENT, "scan_id": "SV_PRESS", "nucleus": "1H", "echo_time": 35}
    fields |= {"samples": decays.shape[1], "rows": len(decays), "sample_frequency": 1 / DWELL}
    fields |= {"synthesizer_frequency": MHZ * 1e6, "repetition_time": 2000, "offset_frequency": 0}
    fields |= {"spectrum_inversion_time": 0, "volume_selection_enable": '"no"'} | extra
    fields |= {"patient_position": "head_first", "patient_orientation": "supine"}
    path.with_suffix(".SPAR").write_text("".join(f"{k} : {v}\n" for k, v in fields.items()))
    # A VAX float is four times an IEEE one, with its halves the other way round.
    halves = (4 * decays).astype("<c8").view("<u2").reshape(-1, 2)
    path.write_bytes(halves[:, ::-1].tobytes())
    return path


def write_dicom(path, number):
    import pydicom

    def item(**fields):
        found = pydicom.Dataset()
        for key, value in fields.items():
            setattr(found, key, value)
        return found

    steps = ("PhaseRows", "PhaseColumns", "OutOfPlanePhaseSteps")
    groups = {
        "MRSpectroscopyFOVGeometry": {f"SpectroscopyAcquisition{step}": 1 for step in steps},
        "PixelMeasures": {"PixelSpacing": [20, 20], "SliceThickness": 20},
        "PlanePosition": {"ImagePositionPatient": [0, 0, 0]},
        "PlaneOrientation": {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0]},
        "MREcho": {"EffectiveEchoTime": 20},
        "MRTimingAndRelatedParameters": {"RepetitionTime": 2000, "FlipAngle": 90},
        "MRTransmitCoil": {"TransmitCoilName": "body"},
        "MRReceiveCoil": {"ReceiveCoilName": "head"},
    }
    frames = [item(**{f"{name}Sequence": [item(**fields)] for name, fields in groups.items()})]
    scan = item(SharedFunctionalGroupsSequence=frames, PerFrameFunctionalGroupsSequence=frames)
    scan.update(item(SOPClassUID="1.2.840.10008.5.1.4.1.1.4.2", SOPInstanceUID=f"1.{number}"))
    scan.update(item(Manufacturer="Siemens Healthineers", PatientName=PATIENT, SeriesNumber=1))
    scan.update(item(InstanceNumber=number, ProtocolName="a", PulseSequenceName="*svs_st"))
    scan.update(item(TransmitterFrequency=MHZ, ResonantNucleus="1H", SpectralWidth=1 / DWELL))
    scan.SpectroscopyData = (number * NAA).astype("<c8").tobytes()
    scan.file_meta = pydicom.dataset.FileMetaDataset()
    scan.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    scan.save_as(path, enforce_file_format=True)


def write_twix(path, coils=2, repeats=3):
    """The older layout: text buffers, then each decay after 128 bytes of counters."""
    names = "Manufacturer ManufacturersModelName DeviceSerialNumber InstitutionName"
    names += " InstitutionAddress tProtocolName PatientPosition PatientName tSequenceFileName"
    names += " SequenceFileName tICEProgramName"
    texts = dict.fromkeys(names.split(), PATIENT) | {"SoftwareVersions": "syngo MR B17"}
    texts |= {"tSequenceString": "svs_se", "ResonantNucleus": "1H"}
    numbers = {f"lFinalMatrixSize{side}": 1 for side in ("Phase", "Read", "Slice")}
    numbers |= {"Frequency": round(MHZ * 1e6), "TR": 2_000_000, "FlipAngle": 90}
    numbers |= dict.fromkeys(("flUsedPatientWeight", "PatientBirthDay", "PatientSex"), 1)
    text = "".join(f'<ParamString."{key}"> {{ "{value}" }}\n' for key, value in texts.items())
    text += "".join(f'<ParamLong."{key}"> {{ {value} }}\n' for key, value in numbers.items())
    text += f"### ASCCONV BEGIN ###\nalTE[0] = 30000\nsRXSPEC.alDwellTime[0] = {DWELL * 1e9:.0f}\n"
    text = (text + "### ASCCONV END ###\n").ljust(4096).encode()
    buffers = [b"Config", b"Dicom", b"Meas", b"MeasYaps", b"Phoenix"]
    header = b"".join(name + b"\0" + struct.pack("<I", len(text)) + text for name in buffers)
    content = struct.pack("<II", len(header) + 8, len(buffers)) + header
    size = coils * (128 + 8 * len(NAA))
    for repeat in range(repeats + 1):
        is_end = repeat == repeats
        counters = struct.pack("<I4xI8xQ2H14xH", size, repeat + 1, is_end, len(NAA), coils, repeat)
        content += coils * (counters.ljust(128, b"\0") + NAA.astype("<c8").tobytes())
    path.write_bytes(content)
    return path


def peak_ppm(data):
    return data.axis[np.abs(data.mixtures[0]).argmax()]


def test_siemens_rda_opens_without_the_patient(tmp_path, scratch):
    data = load(write_rda(tmp_path / "voxel.rda"))
    assert peak_ppm(data) == pytest.approx(2.01, abs=0.04)
    scan = data.acquisition
    assert (scan.sequence, scan.echo_time_s, scan.voxel_mm) == ("PRESS", 0.03, (20, 20, 20))
    assert data.name == "voxel" and PATIENT not in repr(vars(data))


def test_a_dicom_series_gives_repeats(tmp_path, scratch):
    for number in (1, 2):
        write_dicom(tmp_path / f"IM{number}", number)
    data = load(tmp_path)
    assert peak_ppm(data) == pytest.approx(2.01, abs=0.04)
    assert (data.acquisition.sequence, data.variables["repeat"].tolist()) == ("STEAM", [1, 2])


def test_twix_keeps_its_coils(tmp_path, scratch):
    data = load(write_twix(tmp_path / "meas.dat"))
    assert peak_ppm(data) == pytest.approx(2.01, abs=0.04)
    assert (data.acquisition.coils, data.variables["repeat"].tolist()) == (2, [1, 1, 2, 2, 3, 3])
    assert PATIENT not in repr(vars(data))


def test_a_philips_folder_gives_the_scan_with_its_water(tmp_path, scratch):
    write_philips(tmp_path / "x_act.SDAT", np.array([NAA, NAA]))
    write_philips(tmp_path / "x_ref.SDAT", 100 * NAA[None])
    data = load(tmp_path)
    assert peak_ppm(data) == pytest.approx(2.01, abs=0.04)
    assert data.variables["repeat"].tolist() == [1, 2]
    assert np.allclose(data.water, 100 * data.mixtures[:1], atol=1e-4 * np.abs(data.water).max())


def test_philips_voxels_do_not_pass_for_repeats(tmp_path, scratch):
    fields = {"phase_encoding_enable": '"yes"', "dim2_pnts": 3, "dim3_pnts": 2}
    data = load(write_philips(tmp_path / "a.SDAT", np.array([NAA] * 6), **fields))
    assert (data.grid.shape, data.variables) == ((2, 3), {})


def test_a_folder_of_several_dicom_series_is_refused(tmp_path):
    for series in "12":
        content = bytes(128) + b"DICM\x20\0\x0e\0UI\2\0" + f"{series}\0".encode()
        (tmp_path / f"{series}.dcm").write_bytes(content)
    assert "several DICOM series" in refusal(tmp_path)


def test_without_spec2nii_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "pip install" in refusal(write_rda(tmp_path / "a.rda"))
