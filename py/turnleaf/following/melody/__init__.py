"""The default method's second filter, for one voice: it weighs held pitch, in any key.

docs/following.md explains the model. `parameters` holds every tuned number.
"""
