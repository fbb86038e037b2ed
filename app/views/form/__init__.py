"""Many controls as one component. `views/controls.py` has the kinds of control."""
