"""The search for the walks of the optimal gates. Start with ``regenerate.py``."""
