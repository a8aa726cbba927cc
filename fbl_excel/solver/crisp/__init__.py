"""The crisp problem that stands for a fuzzy model at chosen levels."""
