"""Unmixing methods. Each has one entry in `registry`, from which everything else derives."""
