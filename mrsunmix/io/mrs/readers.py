"""The MRS readers, which all judge a file by its content."""

from mrsunmix.io.mrs.fsl_json import FSL_JSON
from mrsunmix.io.mrs.jmrui import JMRUI
from mrsunmix.io.mrs.lcmodel import LCMODEL_BASIS, LCMODEL_RAW
from mrsunmix.io.mrs.nifti import NIFTI_MRS

MRS_READERS = (NIFTI_MRS, LCMODEL_BASIS, LCMODEL_RAW, JMRUI, FSL_JSON)
