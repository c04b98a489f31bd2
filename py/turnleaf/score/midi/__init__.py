"""MIDI -> Draft."""
