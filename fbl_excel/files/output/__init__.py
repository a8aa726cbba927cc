"""Workbook files out: pages drawn as sheets, and grafted into the user's package."""
