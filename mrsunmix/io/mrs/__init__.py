"""Readers of MRS formats. Their headers can name a patient, so free text is never passed on."""
