"""Humdrum kern -> Draft."""
