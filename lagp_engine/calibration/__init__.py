"""Fitting a simulator's parameters to field data. `matching.py` has the steps in order."""
