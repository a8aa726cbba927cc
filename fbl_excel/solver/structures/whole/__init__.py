"""Followers who decide in whole numbers."""
