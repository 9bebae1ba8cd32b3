"""What every algorithm shares.

A comb is a fixed circuit with an open slot for each query of U. Start with ``comb.py``, and then
read ``method.py``: the interface by which an algorithm gives its comb and its cost.
"""
