"""Repeats, endings, D.C. and D.S. -> the order in which bars are played."""

from turnleaf.score.route.signs import LAST_TIME, Jump, Mark, Signs
from turnleaf.score.route.walk import unfold, unfold_sections

__all__ = ["LAST_TIME", "Jump", "Mark", "Signs", "unfold", "unfold_sections"]
