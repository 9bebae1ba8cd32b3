"""Sparse real isometries, built from multiplexed rotations at about one CX for each angle."""
