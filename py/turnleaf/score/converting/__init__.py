"""What the ABC, kern and MIDI readers share: each fills in a `Draft`, which music21 writes out."""
