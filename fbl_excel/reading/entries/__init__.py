"""From the text of one cell to a fuzzy number."""
