"""Turnleaf: sheet music that listens and turns its own pages.

The supported interfaces are the `turnleaf` command and the web page. These modules are internal.
"""

__version__ = "0.1.0"
