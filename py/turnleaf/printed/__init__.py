"""Printed scores: a page's pixels -> staves -> symbols, and the pages' symbols -> a Score."""
