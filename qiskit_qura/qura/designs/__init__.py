"""Smaller circuits for the inverse of one and two qubits, found by searches in ``tools/``.

A design makes the same queries as the paper's circuit and ends in the same state. Only the
transpiler uses them, so a reader of the paper can skip this folder. Start with ``one_qubit.py``.
"""
