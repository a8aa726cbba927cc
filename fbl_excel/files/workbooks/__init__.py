"""Workbook files in: each format as grids of cell values."""
