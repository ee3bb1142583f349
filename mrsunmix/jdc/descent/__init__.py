"""Line-search and trust-region solvers of the shared objective, with A >= 0."""
