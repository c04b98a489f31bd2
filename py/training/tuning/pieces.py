"""Which scores are one piece, so that no piece is on both sides of a split."""

from collections.abc import Sequence

from turnleaf.score import Score

Shingles = set[tuple[int, ...]]


def shingles(score: Score) -> Shingles:
    """Runs of the top staff's tune. Editions and arrangements of one piece share most of theirs."""
    tops = ([n.pitch for n in note_set.notes if not n.staff] for _, note_set in score.played())
    tune = [max(pitches) for pitches in tops if pitches]
    return {tuple(tune[index : index + 8]) for index in range(len(tune) - 7)}


def are_one_piece(first: Shingles, second: Shingles) -> bool:
    return len(first & second) > 0.3 * min(len(first), len(second))


def piece_numbers(scores: Sequence[Score]) -> list[int]:
    """For each score, the index of the first that is the same piece, by any chain of editions."""
    runs, numbers = list(map(shingles, scores)), list(range(len(scores)))
    for later, own in enumerate(runs):
        for earlier in range(later):
            if own == runs[earlier] or are_one_piece(own, runs[earlier]):
                kept, merged = sorted((numbers[earlier], numbers[later]))
                numbers = [kept if number == merged else number for number in numbers]
    return numbers
