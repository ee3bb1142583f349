"""The sample data, which is simulated."""
