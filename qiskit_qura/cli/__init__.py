"""The ``qura`` command. Start with ``commands.py``, which has a function for each subcommand."""

from .commands import main

__all__ = ["main"]
