"""A staff, cut out straight and at one size, as the network sees it.

A strip is float32 ink, from 0 for paper to 1. Pixel `i` covers `i` to `i + 1`.
"""

SPACE_PIXELS = 8
STRIP_HEIGHT = 160
MIDDLE_Y = 90.0  # of the middle line. There is more room above, for 8va lines and endings
MARGIN_PIXELS = 16  # before the staff's left end, and at least so many after its right
WIDTH_MULTIPLE = 16
