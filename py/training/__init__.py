"""Makes the note network's weights from synthesized audio. Not part of the installed package."""
