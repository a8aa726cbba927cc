"""The branch-and-bound. It names no structure."""
