"""The parts of the window. Each observes the workspace and edits it, or emits a request."""
