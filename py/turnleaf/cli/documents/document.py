"""What every kind of printed file gives."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnleaf.printed.pixels import Bytes


@dataclass(frozen=True)
class Section:
    """A piece in a book."""

    name: str
    pages: range


class Document:
    """Pages count from 1, and are drawn only when asked for."""

    page_count = 0
    title = ""

    def grey(self, page: int) -> Bytes:
        """At the size for reading. Raises TurnleafError if this page cannot be drawn."""
        raise NotImplementedError

    def whole(self) -> Section:
        return Section(self.title, range(1, self.page_count + 1))

    def sections(self) -> list[Section]:
        return [self.whole()]

    def __iter__(self) -> Iterator[Bytes]:
        return map(self.grey, range(1, self.page_count + 1))
