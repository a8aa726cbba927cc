"""The warm LPs, and the complementarity pairs."""
