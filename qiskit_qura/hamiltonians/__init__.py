"""Inverses, transposes and conjugates of U = exp(−iHt) that use the Pauli terms of H.

Start with ``planning.py``, which chooses among the inverses. ``echo.py`` is the simplest.
``splitting.py`` inverts commuting parts with the same queries, and ``short_steps.py`` approximates
the rest. ``transform_planning.py`` gets Uᵀ and U* from those inverses, for ``transforms.py``.
"""
