"""A site with no server: what the dashboard would send, worked out ahead and kept as files."""
