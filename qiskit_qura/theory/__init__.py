"""Angles, rounds and counts. Nothing here builds a circuit."""
