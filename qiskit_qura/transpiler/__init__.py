"""Passes and plugins. Qiskit imports this package on every transpilation, so it stays light."""
