"""MPS + AUX, the exchange format of bilevel solvers."""
