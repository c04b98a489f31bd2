"""Score -> keys and chords. docs/harmony.md describes the methods."""
