"""The simulator of real faults, and the fitting of the networks that the automatic method uses."""
