"""A page's pixels -> its lines, staves and symbols."""

from collections.abc import Awaitable, Callable
from dataclasses import replace

from turnleaf.printed.network import Maps, run_in_numpy
from turnleaf.printed.page import Kind, Page, Staff, Symbol
from turnleaf.printed.pixels import Bytes, Pixels
from turnleaf.printed.staves import find_lines
from turnleaf.printed.strips import cut_strip, page_x
from turnleaf.printed.symbols import find_symbols

Network = Callable[[Pixels], Awaitable[Maps]]  # awaited, because the browser's is

_PLACES = 5  # decimals of a page's width
_SURE_CLEF = 0.8
_OPENING_SPACES = 5


async def read_page(grey: Bytes, network: Network = run_in_numpy) -> Page:
    page = await _read_lines(*find_lines(grey), network)
    if page.quarter_turns == 0 or _has_clefs(page):
        return page
    # Handwriting and lead sheets may have no clefs, and chords at the right can pass for them.
    other = await _read_lines(*find_lines(grey, is_reversed=True), network)
    return other if other.quarter_turns == 0 or _has_clefs(other) else page


def _has_clefs(page: Page) -> bool:
    return any(
        symbol.kind in (Kind.G_CLEF, Kind.F_CLEF, Kind.C_CLEF)
        and symbol.chance > _SURE_CLEF
        and symbol.x < staff.left + _OPENING_SPACES * staff.spaces[0]
        for line in page.lines
        for staff in line.staves
        for symbol in staff.symbols
    )


async def _read_lines(page: Page, ink: Bytes, network: Network) -> Page:
    lines = []
    for line in page.lines:
        staves = [await _read_staff(ink, staff, network) for staff in line.staves]
        lines.append(replace(line, staves=tuple(staves)))
    return replace(page, lines=tuple(lines))


async def _read_staff(ink: Bytes, staff: Staff, network: Network) -> Staff:
    def on_page(symbol: Symbol) -> Symbol:
        left, right = page_x(staff, symbol.x), page_x(staff, symbol.x + symbol.width)
        return replace(symbol, x=round(left, _PLACES), width=round(right - left, _PLACES))

    symbols = find_symbols(await network(cut_strip(ink, staff)))
    return replace(staff, symbols=tuple(map(on_page, symbols)))
