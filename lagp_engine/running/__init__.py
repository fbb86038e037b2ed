"""From a request to results: the solver, its stages, and the threads or cluster that run it."""
