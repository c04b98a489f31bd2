"""Samples -> features: the Goertzel banks, tuning, and the notes heard."""
