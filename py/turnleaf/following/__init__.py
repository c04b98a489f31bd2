"""Features -> Position: one module a method, behind the interface in `follower`."""
