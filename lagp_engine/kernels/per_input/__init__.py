"""A θ for each input: the paper's supplement. This compiles only when it is first used."""
