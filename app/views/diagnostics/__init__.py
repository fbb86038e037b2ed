"""The Diagnostics tab."""
