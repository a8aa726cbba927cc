"""The values of formulas: when to believe a stored one, and how to work one out."""
