"""Reading the files named on the command line, and writing places as the contract has them."""

from pathlib import Path

from turnleaf.errors import TurnleafError
from turnleaf.score import Score, read_score
from turnleaf.score.document import MAX_BYTES


def read_start(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise TurnleafError(f"Cannot read {path} ({error.strerror}): check the path.") from error


def load_score(path: Path) -> Score:
    content = read_start(path, MAX_BYTES + 1)
    try:
        return read_score(content)
    except TurnleafError as error:
        raise TurnleafError(f"{path}: {error}") from error


def decimal(number: float, places: int = 4) -> str:
    """Rounded, and without trailing zeros."""
    return f"{number:.{places}f}".rstrip("0").rstrip(".")
