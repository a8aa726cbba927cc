"""The crisp problem that stands for a fuzzy model, and the loop that refines its levels."""
