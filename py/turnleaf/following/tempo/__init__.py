"""The default method: a forward filter over place, time since the last note, and tempo.

docs/following.md explains the model. `parameters` holds every tuned number.
"""
