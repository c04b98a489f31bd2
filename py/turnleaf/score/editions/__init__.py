"""What is shown of a score: some of its parts, and in each line only the staves that matter.

An edition is partwise MusicXML with every bar, and with the whole score's ids on bars and notes.
"""
