"""OpenQASM 2 and 3: from tokens to a syntax tree, and from that to calls of gates.

Start with ``program.py``, which walks through the statements. ``version2.py`` and ``version3.py``
parse them.
"""
