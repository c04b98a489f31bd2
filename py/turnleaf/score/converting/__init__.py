"""ABC, MIDI and kern -> MusicXML. Each reader fills in a `Draft`, which music21 writes out."""
