"""Runs in, a `Model` out. `pipeline.py` has the steps in order."""
