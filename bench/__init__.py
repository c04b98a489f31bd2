"""Benchmarks, and the material that they run on. docs/results.md gives the commands."""
