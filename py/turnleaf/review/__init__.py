"""A finished take -> its tempo and trouble spots, by bar."""
