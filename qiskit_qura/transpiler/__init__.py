"""The part of transpiling that knows no device.

Start with ``plugins.py``, through which Qiskit finds the gates. ``lowering.py`` holds
``LowerInverses``, which replaces the inverse of a ``BlackBox`` by queries.
"""
