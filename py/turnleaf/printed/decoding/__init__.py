"""Symbols -> music. `drafts` does all that one page can settle, and the rest needs the whole piece.

A place along a line is called `at`. It is in staff spaces, and is the same on all of the line's
staves however the page slants. A cost is a negative log chance.
"""
