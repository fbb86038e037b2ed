"""What the automatic model learns from the data, and how it is validated."""
