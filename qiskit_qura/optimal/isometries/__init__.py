"""Sparse real isometries, built from multiplexed rotations at about one CX for each angle.

Start with ``synthesis.py``, which turns an isometry into the layers of ``layers.py``.
``emitting.py`` writes those out as a circuit.
"""
