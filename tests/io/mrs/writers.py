"""Write decays, in which ppm = centre + frequency / MHz, as each format stores them."""

import json

import nibabel
import numpy as np

from mrsunmix.spin.metabolites import metabolite_decays

MHZ, DWELL = 123.2, 0.0005
PATIENT = "Zebedee"


def singlets(points=1024, names=("NAA", "Cr", "Cho")):
    return metabolite_decays(np.arange(points) * DWELL, MHZ, 4.0, names)


def write_nifti(path, decays, affine=None, unit=("sec", DWELL), kind=nibabel.Nifti2Image, **fields):
    """`decays` is (x, y, z, N, ...), or (N,) for a single voxel."""
    decays = decays.reshape(1, 1, 1, -1) if decays.ndim == 1 else decays
    image = kind(decays.conj().astype(np.complex64), np.eye(4) if affine is None else affine)
    image.header.set_xyzt_units("mm", unit[0])
    image.header["pixdim"][4] = unit[1]
    image.header["descrip"] = PATIENT
    fields = {
        "SpectrometerFrequency": [MHZ],
        "ResonantNucleus": ["1H"],
        "PatientName": PATIENT,
        "OriginalFile": [f"{PATIENT}.SDAT"],
    } | fields
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension(44, json.dumps(fields).encode()))
    nibabel.save(image, path)
    return path


def _columns(values, width=13):
    flat = np.ascontiguousarray(values).view(float).ravel()
    rows = (flat[at : at + 6] for at in range(0, len(flat), 6))
    return "".join("".join(f"{value:{width}.5E}" for value in row) + "\n" for row in rows)


def write_raw(path, decay, width=13, extra=f"HZPPPM={MHZ}, DELTAT={DWELL}", conjugate=True):
    header = f" $SEQPAR {extra} $END\n $NMID ID='{PATIENT} $END', FMTDAT='(6E{width}.5)'\n $END\n"
    path.write_text(header + _columns(decay.conj() if conjugate else decay, width))
    return path


def write_basis(path, decays, names=("NAA", "Cr", "Cho"), shift=0, dwell=f"BADELT = {DWELL}"):
    text = (
        f" $SEQPAR\n HZPPPM = {MHZ},\n ECHOT = ,\n SEQ = 'PRESS' $END\n $BASIS1\n"
        f" IDBASI = '{PATIENT}', FMTBAS = '(6E13.5)',\n {dwell}, NDATAB = {decays.shape[1]} $END\n"
    )
    for name, decay in zip(names, decays, strict=True):
        text += f" $BASIS\n METABO = '{name}', CONC = 2., TRAMP = 3, VOLUME = 6\n"
        text += f" ISHIFT = {shift} /\n" + _columns(np.roll(4 * np.fft.fft(decay.conj()), shift))
    path.write_text(text)
    return path


def write_jmrui(path, decays, columns=2, names=PATIENT, mhz=MHZ):
    text = (
        f"jMRUI Data Textfile\n\nFilename: {PATIENT}.txt\n\nPointsInDataset: {decays.shape[1]}\n"
        f"DatasetsInFile: {len(decays)}\nSamplingInterval: {DWELL * 1e3:.1E}\n"
        f"TransmitterFrequency: {mhz * 1e6:.4E}\nMagneticField: 3E0\nTypeOfNucleus: 0E0\n"
        f"NameOfPatient: {PATIENT}\nSignalNames: {names};\n\nSignal and FFT\n"
        "sig(real)\tsig(imag)\tfft(real)\tfft(imag)\n"
    )
    for number, decay in enumerate(decays, 1):
        text += f"Signal {number} out of {len(decays)} in file\n"
        text += "".join(f"{z.real:.6E}\t{z.imag:.6E}" + "\t1" * (columns - 2) + "\n" for z in decay)
    path.write_text(text)
    return path


def write_fsl(path, decay, name="Mixture"):
    basis = {"basis_re": list(decay.real), "basis_im": list(-decay.imag), "basis_name": name}
    path.write_text(json.dumps({"basis": basis | {"basis_dwell": DWELL, "basis_centre": MHZ}}))
    return path
