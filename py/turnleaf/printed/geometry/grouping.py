"""Which staves are played together, and in what order their lines are read."""

from collections.abc import Sequence

import numpy as np

from turnleaf.printed.geometry.joins import Spacing, joined
from turnleaf.printed.geometry.traces import Trace
from turnleaf.printed.pixels import Bytes

CLOSE = 0.85  # of another gap between staves
SMALL = 0.85  # of the usual space: a footnote's or an ossia's is less
SHORT = 0.75  # of its neighbour's length: an ossia is less

Group = list[Trace]  # from the top


def group(ink: Bytes, staves: Sequence[Trace]) -> list[Group]:
    """The lines of one side, in reading order, without ossias and footnotes' examples."""
    slope = np.median([staff.slope for staff in staves])

    def level(staff: Trace) -> float:
        return float(np.mean(staff.middles - slope * staff.xs))

    ordered = sorted(_mended(ink, sorted(staves, key=level)), key=level)
    groups: list[Group] = []
    for staff, spacing in zip(ordered, _spacings([level(s) for s in ordered]), strict=True):
        over = [(upper, each) for each in groups for upper in each]
        over = [pair for pair in over if len(staff.shared_xs(pair[0])) > 1]
        over.sort(key=lambda pair: -level(pair[0]))
        # A short staff may come between two that are joined.
        near = over[: 2 if over and over[0][0].length < SHORT * staff.length else 1]
        if homes := [
            each for upper, each in near if joined(ink, upper, staff, ordered[0], spacing)
        ]:
            homes[-1].append(staff)
        else:
            groups.append([staff])
    groups = _without_asides([_without_ossias(each) for each in groups])

    rows: list[list[Group]] = []
    for each in groups:
        if rows and level(each[0]) < level(rows[-1][0][-1]) + 4 * each[0].space:
            rows[-1].append(each)  # as a coda is, beside the end of the piece
        else:
            rows.append([each])
    return [each for row in rows for each in _side_by_side(row)]


def _side_by_side(row: list[Group]) -> list[Group]:
    """A coda is shown with what is before it, so the two are one line if their staves match."""
    lines: list[Group] = []
    for each in sorted(row, key=lambda each: each[0].left):
        if lines and len(lines[-1]) == len(each) and all(map(_leads_to, lines[-1], each)):
            lines[-1] = list(map(Trace.bridged_to, lines[-1], each))
        else:
            lines.append(each)
    return lines


def _leads_to(left: Trace, right: Trace) -> bool:
    gap = np.array([left.right, right.left])
    return bool(gap[0] < gap[1] and np.abs(left.y(gap) - right.y(gap)).min() < left.space)


def _spacings(levels: Sequence[float]) -> list[Spacing]:
    """Of each staff, from the one before."""
    gaps = [np.inf, *np.diff(levels), np.inf]
    widest = max(gaps[1:-1], default=0.0)
    spacings = [Spacing.WIDE]
    for before, gap, after in zip(gaps, gaps[1:], gaps[2:], strict=False):
        if gap > CLOSE * widest:
            spacings.append(Spacing.WIDE if len(levels) > 2 else Spacing.USUAL)
        else:
            spacings.append(Spacing.CLOSE if gap < CLOSE * min(before, after) else Spacing.USUAL)
    return spacings


def _mended(ink: Bytes, staves: list[Trace]) -> list[Trace]:
    """Two pieces are one staff if the staff that they are played with runs on across the gap."""
    for index, one in enumerate(staves[:-1]):
        left, right = sorted((one, staves[index + 1]), key=lambda staff: staff.left)
        if not _leads_to(left, right):
            continue
        whole = left.bridged_to(right)
        pairs = [(each, whole) for each in staves[:index][-1:]]
        for pair in pairs + [(whole, each) for each in staves[index + 2 :][:1]]:
            spans = all(each.left < left.right and each.right > right.left for each in pair)
            if (
                spans
                and not _is_aside(left, max(pair, key=lambda each: each.space))
                and joined(ink, *pair, staves[0])
            ):
                return _mended(ink, [*staves[:index], whole, *staves[index + 2 :]])
    return staves


def _without_ossias(staves: Group) -> Group:
    main = max(staves, key=lambda staff: staff.length * staff.space)
    return [staff for staff in staves if not _is_aside(staff, main)]


def _without_asides(groups: list[Group]) -> list[Group]:
    """Each is judged against the nearest line of the music, since perspective changes sizes."""
    mains = [max(each, key=lambda staff: staff.length * staff.space) for each in groups]
    lengths = np.array([sum(staff.length for staff in each) for each in groups])
    order = np.argsort(lengths)
    kept = [int(order[np.searchsorted(np.cumsum(lengths[order]), lengths.sum() / 2)])]
    for index in sorted(range(len(groups)), key=lambda index: abs(index - kept[0]))[1:]:
        full = [each for each in kept if mains[each].length > mains[kept[0]].length / 2]
        nearest = min(full, key=lambda each: abs(each - index))
        staff, beside = mains[index], mains[nearest]
        is_stray = len(groups[index]) == 1 < min(len(groups[each]) for each in full)
        if not (_is_aside(staff, beside) or (is_stray and staff.length < beside.length / 3)):
            kept.append(index)
    return [groups[index] for index in sorted(kept)]


def _is_aside(staff: Trace, main: Trace) -> bool:
    return staff.space < SMALL * main.space and staff.length < SHORT * main.length
