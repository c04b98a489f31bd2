"""CPU time against Matchmaker's fastest audio follower, `arzt`, on one take in one run.

Matchmaker needs an older numpy, so it lives in an environment of its own: see docs/results.md.
Both sides decode the audio within the timed part, and neither side's set-up is timed.
"""

import argparse
import json
import os
import subprocess
import time
from pathlib import Path

from turnleaf.cli.files import load_score
from turnleaf.cli.recording import read_audio
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.methods import DEFAULT_METHOD, METHODS

_ROUNDS = 3  # taken in turns. Each side's best is kept, which leaves out the peer's compiling
_PEER = """
import json, sys, time
from matchmaker import Matchmaker
for _ in sys.stdin:
    peer = Matchmaker(sys.argv[1], sys.argv[2], input_type="audio", method="arzt")
    began = time.process_time()
    frames = sum(1 for _ in peer.run(verbose=False))
    print("\\nresult", json.dumps([time.process_time() - began, frames]), flush=True)
"""


def our_seconds(score: Path, audio: Path) -> tuple[float, float]:
    """CPU seconds, and seconds of audio."""
    method, itinerary = METHODS[DEFAULT_METHOD], Itinerary(load_score(score))
    follower = method.follower(itinerary, Instrument())
    stand = method.stand(itinerary, follower, 8)
    began = time.process_time()
    rate, blocks = read_audio(audio)
    times = [
        stand.see(position).seconds for block in blocks for position in follower.hear(block, rate)
    ]
    return time.process_time() - began, times[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a folder with score.mxl and audio.ogg")
    parser.add_argument(
        "--python", required=True, help="an interpreter that has pymatchmaker 0.3.0"
    )
    arguments = parser.parse_args()
    score, audio = arguments.case / "score.mxl", arguments.case / "audio.ogg"
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [arguments.python, "-W", "ignore", "-c", _PEER, score, audio]
    ours, theirs = [], []
    with subprocess.Popen(
        command, env=environment, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as peer:
        assert peer.stdin
        assert peer.stdout
        for _ in range(_ROUNDS):
            print("go", file=peer.stdin, flush=True)
            line = next((line for line in peer.stdout if line.startswith("result")), None)
            if line is None:
                raise SystemExit("Matchmaker failed: see its message above.")
            theirs.append(json.loads(line.removeprefix("result"))[0])
            cpu, seconds = our_seconds(score, audio)
            ours.append(cpu)
    print(f"CPU seconds for each second of audio: arzt {min(theirs) / seconds:.4f}, ", end="")
    print(f"Turnleaf {min(ours) / seconds:.4f}, ratio {min(ours) / min(theirs):.2f}")


if __name__ == "__main__":
    main()
