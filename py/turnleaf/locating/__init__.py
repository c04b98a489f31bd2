"""Sound -> which score is being played, and where."""
