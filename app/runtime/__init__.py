"""Background jobs, their fair scheduling, the shared cache, and hosting."""
