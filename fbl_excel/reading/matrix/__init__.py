"""The matrix form."""
