"""The Explore tab: a profile, and below it sensitivity, the optimum or next runs."""
