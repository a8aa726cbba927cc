"""Priced lanes that all use stock alike, so that only differences of prices matter."""
