"""A `Model` and locations in, results out. Nothing is estimated or decided here."""
