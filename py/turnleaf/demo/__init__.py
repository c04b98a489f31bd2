"""A synthesized pianist, for trying Turnleaf without a piano."""
