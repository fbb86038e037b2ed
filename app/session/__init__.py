"""One visitor's state, links, lessons and uploads. No widgets and no plots."""
