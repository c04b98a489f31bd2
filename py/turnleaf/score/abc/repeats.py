"""The start signs that ABC leaves out (standard 2.1, section 4.8), so that the page shows them."""

from collections.abc import Collection, Sequence

from turnleaf.score.converting.draft import DraftBar, Place, Staff
from turnleaf.score.remarks import Remarks

_DOUBLE_BARS = ("light-light", "light-heavy", "heavy-light")


def open_repeats(staves: Sequence[Staff], parts: Collection[Place], remarks: Remarks) -> None:
    """A repeat goes back to the latest double bar, end of a repeat, or start of one of `parts`."""
    for staff in staves:
        _shorten_last_endings(staff.bars)
    part_starts = {place.bar: place.offset for place in parts}
    start: int | None = 0  # None where no sign can be drawn, or none is needed
    is_open = in_ending = after_double_bar = False
    for index in range(max(len(staff.bars) for staff in staves)):
        bars = [staff.bars[index] for staff in staves if index < len(staff.bars)]
        if ending := max(bar.ending for bar in bars):
            in_ending = True
            if ending[0] != "1":  # it shares the first ending's repeat
                start = None
        if index in part_starts and not in_ending:
            start, is_open, after_double_bar = None if part_starts[index] else index, False, False
        is_open |= any(bar.repeat_start for bar in bars)
        closes_ending = any(bar.closes_ending for bar in bars)
        endings_follow = any(
            b.ending for staff in staves for b in staff.bars[index + 1 : index + 2]
        )
        if any(bar.repeat_times for bar in bars):
            if start and not is_open:
                for staff in staves:
                    staff.bar(start).repeat_start = True
                if after_double_bar:
                    remarks.add(
                        "A repeat with no start sign goes back to the double bar.", index + 1
                    )
            start, is_open, after_double_bar = index + 1, False, False
        elif closes_ending and start is None:
            start, after_double_bar = index + 1, False
        elif any(bar.style in _DOUBLE_BARS for bar in bars) and not (in_ending or endings_follow):
            start, after_double_bar = index + 1, True
        in_ending &= not closes_ending


def _shorten_last_endings(bars: Sequence[DraftBar]) -> None:
    """One that no double bar closes would take in the next strain, and that strain's repeat."""
    opened = first_length = 0
    for index, bar in enumerate(bars):
        opened = index if bar.ending else opened
        if not bar.closes_ending:
            continue
        is_last = not any(following.ending for following in bars[index + 1 : index + 2])
        if bars[opened].ending.startswith("1"):
            first_length = index + 1 - opened
        elif is_last and bar.repeat_times and index + 1 - opened > first_length > 0:
            bar.closes_ending, bars[opened + first_length - 1].closes_ending = False, True
