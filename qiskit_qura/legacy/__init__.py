"""What keeps the programs and pickles of earlier releases working.

Start with ``paths.py``, the table of modules that have moved.
"""
