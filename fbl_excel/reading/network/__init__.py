"""The network form: lists and grids."""
