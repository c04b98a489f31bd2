"""Sound -> a constellation map: the peaks of its spectrogram (sections IV-A to IV-C)."""

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.demo.piano import Keystroke, Piano
from turnleaf.following.itinerary import Itinerary

RATE, WINDOW = 11_025, 244  # 22 ms, with no overlap
FRAME_SECONDS = WINDOW / RATE
PEAKS = 4  # in a frame; the paper gives no number
_PEAK_HERTZ = 100.0  # the least distance between peaks
_TOP_HERTZ = 23_000  # frequencies are ten-bit shares of this
_FAINTEST = 0.05  # of a frame's highest peak


def denoise(samples: Floats, levels: int = 2) -> Floats:
    """Soft thresholding of Haar wavelets, at Donoho's universal threshold."""
    smooth, details = samples[: len(samples) >> levels << levels], []
    for _ in range(levels):
        details.append((smooth[::2] - smooth[1::2]) / 2**0.5)
        smooth = (smooth[::2] + smooth[1::2]) / 2**0.5
    noise = np.median(np.abs(details[0])) / 0.6745
    threshold = noise * np.sqrt(2 * np.log(len(samples)))
    for detail in reversed(details):
        kept = np.sign(detail) * np.maximum(np.abs(detail) - threshold, 0)
        smooth = np.stack((smooth + kept, smooth - kept), axis=1).ravel() / 2**0.5
    return smooth


def constellation(samples: Floats) -> tuple[Ints, Ints]:
    """Each peak's frame and ten-bit frequency, in order of time."""
    frames = denoise(samples[: len(samples) // WINDOW * WINDOW]).reshape(-1, WINDOW)
    spectra = np.abs(np.fft.rfft(frames * np.hanning(WINDOW)))
    padded, reach = np.pad(spectra, ((0, 0), (2, 2))), round(_PEAK_HERTZ * WINDOW / RATE)
    for shift in range(-reach, reach + 1):
        spectra = spectra * (spectra >= padded[:, 2 + shift :][:, : spectra.shape[1]])
    least = np.maximum(np.sort(spectra, axis=1)[:, -PEAKS], _FAINTEST * spectra.max(axis=1))
    times, bands = np.nonzero(spectra >= least[:, None] + 1e-300)
    return times, (bands * RATE / WINDOW / _TOP_HERTZ * 1024).astype(np.intp)


def reference(itinerary: Itinerary) -> tuple[Ints, Ints]:
    """The constellation of the score, played by a synthesizer at its marked tempo."""
    strokes = [
        Keystroke(step.seconds, max(note.quarters * step.seconds_per_quarter, 0.05), note.pitch, 80)
        for step in itinerary.steps
        for note in step.note_set.notes
        if not note.cue
    ]
    return constellation(Piano().render(strokes, RATE))
