"""Holds a browser that a benchmark has launched to a share of one core's time. Linux only."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Browser

PERIOD_SECONDS = 0.012  # the browser runs for its share of each: less than a frame, or a block
_CGROUPS = Path("/sys/fs/cgroup/cpu")


class Processes:
    """All of a browser's processes. Playwright starts it in a process group of its own."""

    def __init__(self, browser: Browser) -> None:
        listed = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
        self._group = os.getpgid(next(p["id"] for p in listed if p["type"] == "browser"))
        if self._group == os.getpgrp():
            raise RuntimeError("The browser shares this program's process group.")

    def cpu_seconds(self) -> float:
        ticks = sum(int(fields[11]) + int(fields[12]) for fields in self._stats().values())
        return ticks / os.sysconf("SC_CLK_TCK")

    @contextmanager
    def confined(self, share: float) -> Iterator[str]:
        """Gives the name of the means. Whatever the browser starts meanwhile is confined too."""
        cores = os.sched_getaffinity(0)
        has_cgroups = os.access(_CGROUPS / "cpu.cfs_quota_us", os.W_OK)
        self._pin({max(cores)})
        try:
            with self._in_cgroup(share) if has_cgroups else self._interrupted(share):
                yield "a cgroup" if has_cgroups else "signals"
        finally:
            self._pin(cores)

    @contextmanager
    def _in_cgroup(self, share: float) -> Iterator[None]:
        own = Path("/proc/self/cgroup").read_text().splitlines()
        inside = next(line.split(":")[2] for line in own if "cpu" in line.split(":")[1].split(","))
        parent = _CGROUPS / inside.lstrip("/")
        cgroup = (parent if parent.is_dir() else _CGROUPS) / f"turnleaf-bench-{os.getpid()}"
        cgroup.mkdir()
        try:
            (cgroup / "cpu.cfs_period_us").write_text(str(round(1e6 * PERIOD_SECONDS)))
            (cgroup / "cpu.cfs_quota_us").write_text(str(round(1e6 * PERIOD_SECONDS * share)))
            (cgroup / "cpu.shares").write_text("100000")  # or a busy machine gives it even less
            for thread in self._threads():  # no quota holds a real-time thread, so none may join
                with suppress(ProcessLookupError):
                    os.sched_setscheduler(thread, os.SCHED_OTHER, os.sched_param(0))
            for pid in self._stats():
                _move(pid, cgroup)
            yield
        finally:
            for member in (cgroup / "cgroup.procs").read_text().split():
                _move(int(member), cgroup.parent)
            cgroup.rmdir()

    @contextmanager
    def _interrupted(self, share: float) -> Iterator[None]:
        """This counts time on the clock, so it needs a core that is otherwise idle."""
        done = threading.Event()

        def cycle() -> None:
            with suppress(ProcessLookupError):
                while not done.is_set():
                    began = time.monotonic()
                    time.sleep(share * PERIOD_SECONDS)
                    os.killpg(self._group, signal.SIGSTOP)
                    time.sleep((time.monotonic() - began) * (1 / share - 1))
                    os.killpg(self._group, signal.SIGCONT)

        thread = threading.Thread(target=cycle)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _pin(self, cores: set[int]) -> None:
        for thread in self._threads():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(thread, cores)

    def _threads(self) -> list[int]:
        return [
            int(task.name) for pid in self._stats() for task in Path(f"/proc/{pid}").glob("task/*")
        ]

    def _stats(self) -> dict[int, list[str]]:
        """For each process, the fields of /proc/PID/stat that follow its name."""
        stats = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(FileNotFoundError, ProcessLookupError):
                if os.getpgid(int(folder.name)) == self._group:
                    stats[int(folder.name)] = (folder / "stat").read_text().split(")")[-1].split()
        return stats


def _move(pid: int, cgroup: Path) -> None:
    with suppress(ProcessLookupError):
        (cgroup / "cgroup.procs").write_text(str(pid))
