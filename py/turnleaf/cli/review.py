"""`turnleaf review`."""

from collections.abc import Sequence
from pathlib import Path

from turnleaf.cli.files import decimal, load_score, read_start
from turnleaf.cli.follow import align, itinerary_of
from turnleaf.cli.recording import check_clip
from turnleaf.errors import TurnleafError
from turnleaf.review.bars import PlayedBar
from turnleaf.review.bars import review as review_bars
from turnleaf.score import Score

_PLOTS = (".png", ".svg", ".pdf")


def review(
    score: Path,
    take: Path,
    *,
    plot: Path | None,
    a4: float,
    parts: Sequence[int] | None,
    piece: int | None,
) -> None:
    if plot and plot.suffix.lower() not in _PLOTS:
        raise TurnleafError(f"Cannot draw {plot}: end its name in {', '.join(_PLOTS)}.")
    music = load_score(score, piece)
    itinerary = itinerary_of(music, parts)
    if read_start(take, 4) != b"MThd":
        check_clip(take)
    bars = review_bars(itinerary, align(itinerary, take, a4))
    if plot:
        _draw(music, bars, plot)
    print("time,bar,quarters_per_minute,stopped_seconds,restart")
    for bar in bars:
        tempo = decimal(bar.quarters_per_minute, 1) if bar.quarters_per_minute else ""
        written, stopped = music.bar(bar.bar).written, decimal(bar.stopped_seconds, 2)
        print(f"{bar.seconds:.3f},{written},{tempo},{stopped},{bar.is_restart:d}")


def _draw(score: Score, bars: Sequence[PlayedBar], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="seconds", ylabel="quarter notes a minute")
    axes.set_title(score.title, parse_math=False)
    timed = [bar for bar in bars if bar.quarters_per_minute]
    axes.plot(
        [b.seconds for b in timed],
        [b.quarters_per_minute or 0 for b in timed],
        ".-",
        color="#1f6b52",
    )
    kinds = (
        ("slowed", "v", "#c98a00", [bar for bar in bars if bar.is_slow]),
        ("stopped", "s", "#b3261e", [bar for bar in bars if bar.stopped_seconds]),
        ("went back or jumped", "<", "#5b3fc4", [bar for bar in bars if bar.is_restart]),
    )
    for label, marker, colour, some in kinds:
        heights = [bar.quarters_per_minute or 0 for bar in some]
        axes.scatter([bar.seconds for bar in some], heights, 70, colour, marker=marker, label=label)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")
    named = bars[:: len(bars) // 25 + 1]
    top = axes.secondary_xaxis("top", xlabel="bar")
    top.set_xticks([bar.seconds for bar in named], [str(score.bar(b.bar).written) for b in named])
    figure.savefig(path)
