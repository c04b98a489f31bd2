"""The one exception that users see."""


class TurnleafError(Exception):
    """Bad input or a missing prerequisite. The message is one sentence that says what to do."""


class NoNotesError(TurnleafError):
    def __init__(self) -> None:
        super().__init__("This file has no pitched notes: choose one that has.")
