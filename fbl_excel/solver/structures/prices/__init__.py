"""Objectives with products of a leader's price and a follower's flow."""
