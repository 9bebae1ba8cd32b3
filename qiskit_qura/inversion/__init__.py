"""Choose an inverse, and place it in a circuit with its ancillas.

Start with ``choice.py``, which holds ``inverse_gate``; ``placement.py`` holds ``append_inverse``.
"""
