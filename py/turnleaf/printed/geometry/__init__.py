"""The steps by which ../staves.py finds a page's staves and lines. None of them is learnt."""
