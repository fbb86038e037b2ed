"""Answers from an emulator: profile, sensitivity, optimum and next runs."""
