"""Soto and others' localiser. docs/papers.md says how the paper is read where it is unclear."""
