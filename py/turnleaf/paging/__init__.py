"""Position + layout -> what to show."""
