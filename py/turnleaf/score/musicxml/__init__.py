"""MusicXML -> Score, and the normalised MusicXML that is engraved."""
