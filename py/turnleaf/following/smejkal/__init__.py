"""Smejkal's follower (2014). docs/papers.md says how the thesis is read where it is unclear."""
