"""The one exception that users see."""


class TurnleafError(Exception):
    """Bad input or a missing prerequisite. The message is one sentence that says what to do."""
