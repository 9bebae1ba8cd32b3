"""Exact inversion of unknown unitaries."""
