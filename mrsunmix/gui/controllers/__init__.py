"""Controllers turn requests into jobs for a worker, and their results into edits."""
