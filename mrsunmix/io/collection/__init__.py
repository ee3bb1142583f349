"""Several files, or a folder, as one data set."""
