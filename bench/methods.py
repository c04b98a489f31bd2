"""Every method on every suite of a corpus, by the corpus's own judge, with its CPU cost."""

import argparse
import json
import resource
import shlex
import subprocess
import sys
from pathlib import Path

import av

from turnleaf.methods import METHODS

SUITES = ("concert", "recorded", "repeats", "timbre", "room", "practice")


def _seconds(audio: Path) -> float:
    with av.open(audio) as container:
        return (container.duration or 0) / 1e6


def main() -> None:
    runs = {name: f"--method {name}" for name in METHODS} | {"hindsight": "--hindsight"}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("judge", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=runs, default=list(runs))
    arguments = parser.parse_args()
    audio = sum(map(_seconds, arguments.corpus.rglob("audio.ogg")))
    print("| method |", " | ".join(SUITES), "| false turns | CPU s for each second |")
    print("| --- " * (len(SUITES) + 3) + "|")
    for name in arguments.only:
        follow = "-m turnleaf follow {score} {audio} --bars-per-page 8"
        command = f"{shlex.quote(sys.executable)} {follow} {runs[name]}"
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        judging = [sys.executable, arguments.judge, arguments.corpus, "--json", "--run", command]
        table = json.loads(subprocess.run(judging, check=True, stdout=subprocess.PIPE).stdout)
        cpu = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        cells = [table.get(suite, {}).get("250ms", "") for suite in SUITES]
        cells += [sum(row["false_turns"] for row in table.values()), f"{cpu / audio:.3f}"]
        print(f"| `{name}` |", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
