"""Read U from a file, and write a circuit to one.

Start with ``reading.py``, which tells the formats apart, or with ``writing.py``.
"""
