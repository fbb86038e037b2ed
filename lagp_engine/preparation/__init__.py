"""From what the user gave to a design that the kernels can read, and settings with no "auto"."""
