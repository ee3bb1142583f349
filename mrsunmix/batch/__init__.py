"""One recipe applied to many files, on local cores or on a Dask cluster."""

from mrsunmix.batch.cohort import BatchSummary, run_batch
from mrsunmix.batch.job import Outcome, Status

__all__ = ["BatchSummary", "Outcome", "Status", "run_batch"]
