#!/usr/bin/env python3
"""Computes each scene's frame time on 2 to 64 cores, from the jobs of a real run.

Under KILN_TRACE, kiln divides its work for as many threads as it is told, but runs and times each job alone.
Here those jobs are scheduled on so many cores. Shared caches and the bandwidth of memory are not modelled.
"""

import heapq
import os
import re
import statistics
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from timing import Scene, Timer, option_parser, print_table

CORES = (2, 4, 8, 16, 32, 64)
# The serial share is given for work that was divided for so many.
MANY_CORES = 16
# From a job's end until a thread that spins has started on one that follows from it.
HANDOVER_NS = 1000
# As in timer.c.
FRAMES_PER_LAP = 4
LAPS_SIMULATED = 8


@dataclass
class Event:
    nanoseconds_before: int
    name: str
    numbers: list[int]


@dataclass(eq=False)
class Job:
    is_callers: bool
    nanoseconds: int = 0
    # Each job that must end first, and how long before.
    needs: list[tuple["Job", int]] = field(default_factory=list)


@dataclass
class Estimate:
    frame_ms: float
    # The part of it that only the calling thread can do.
    serial_ms: float


def laps_of(trace: Path, frames: int) -> list[list[Event]]:
    """Each frame waits for the same number of fences, the last of them at its end."""
    lines = trace.read_text().splitlines()
    ends = [number + 1 for number, line in enumerate(lines) if " Reach" in line]
    ends = ends[:: -(len(ends) // frames) * FRAMES_PER_LAP][: LAPS_SIMULATED + 1]

    def parse(line: str) -> Event:
        nanoseconds, name, *numbers = re.findall(r"\w+", line)
        return Event(int(nanoseconds), name, [int(number) for number in numbers])

    return [[parse(line) for line in lines[start:end]] for end, start in pairwise(ends)]


def jobs_of(events: list[Event]) -> list[Job]:
    """Cuts the caller's time, and each command's, wherever it waits for another job or lets one start."""
    jobs = [Job(is_callers=True)]
    # The caller's job, and those of the commands that are under way.
    stack = [jobs[0]]
    running: list[int] = []
    parts: list[Job] = []
    ended: dict[int, Job] = {}
    releases: defaultdict[int, list[tuple[int, Job]]] = defaultdict(list)

    def add(is_callers: bool, needs: list[tuple[Job, int]]) -> Job:
        jobs.append(Job(is_callers, needs=needs))
        return jobs[-1]

    def cut(others: list[Job]) -> None:
        stack[-1] = add(stack[-1].is_callers, [(stack[-1], 0), *((other, 0) for other in others)])

    for event in events:
        current = stack[-1]
        if event.name == "Part":
            parts.append(add(False, [(current, HANDOVER_NS)]))
            current = parts[-1]
        current.nanoseconds += event.nanoseconds_before
        match event.name, event.numbers:
            case "Start", [number]:
                cut([])
                stack.append(add(False, [(current, HANDOVER_NS)]))
                running.append(number)
            case "End", []:
                ended[running.pop()] = stack.pop()
            case "Join", []:
                cut(parts)
                parts = []
            case "Reach", [last]:
                cut([job for number, job in ended.items() if number <= last])
            case "Create", [address]:
                releases.pop(address, None)
            case "Acquire", [address, turn]:
                cut([job for earlier, job in releases[address] if earlier < turn])
            case "Release", [address, turn]:
                # Whoever waits for this turn has thereby waited for those before the last.
                recent = [release for release in releases[address] if release[0] >= turn - 1]
                releases[address] = [*recent, (turn, current)]
                cut([])
    return jobs


def schedule(jobs: list[Job], cores: int) -> int:
    """When the last job ends, if a free core takes the caller's next job, or else the oldest ready one."""
    numbers = {job: number for number, job in enumerate(jobs)}
    followers: list[list[tuple[int, int]]] = [[] for _ in jobs]
    for number, job in enumerate(jobs):
        for needed, delay in job.needs:
            followers[numbers[needed]].append((number, delay))
    missing = [len(job.needs) for job in jobs]
    # The time, whether a core comes free then, and the job that ends or gets one of its needs.
    agenda: list[tuple[int, bool, int]] = []
    ready, now = [(False, 0)], 0
    while ready or agenda:
        while ready and cores:
            number = heapq.heappop(ready)[1]
            heapq.heappush(agenda, (now + jobs[number].nanoseconds, True, number))
            cores -= 1
        now = agenda[0][0]
        while agenda and agenda[0][0] == now:
            _, ends, number = heapq.heappop(agenda)
            if ends:
                cores += 1
                for follower, delay in followers[number]:
                    heapq.heappush(agenda, (now + delay, False, follower))
            else:
                missing[number] -= 1
                if not missing[number]:
                    heapq.heappush(ready, (not jobs[number].is_callers, number))
    return now


def estimate(timer: Timer, scene: Scene, cores: int) -> Estimate:
    trace = timer.work / "trace"
    frames = timer.run(scene, "kiln", cores, trace).frames
    laps = [jobs_of(events) for events in laps_of(trace, frames)]
    return Estimate(
        min(schedule(jobs, cores) for jobs in laps) / FRAMES_PER_LAP / 1e6,
        min(sum(job.nanoseconds for job in jobs if job.is_callers) for jobs in laps) / FRAMES_PER_LAP / 1e6,
    )


def one_turn(timer: Timer, scene: Scene) -> list[float]:
    """A frame's serial part; then a frame on one thread, on two, and on each simulated number of cores."""
    measured = [timer.run(scene, "kiln", threads).frame_ms for threads in (1, 2)]
    estimates = {cores: estimate(timer, scene, cores) for cores in CORES}
    return [estimates[MANY_CORES].serial_ms, *measured, *(each.frame_ms for each in estimates.values())]


def speed_ups(timer: Timer, scene: Scene) -> tuple[float, list[float]]:
    """The serial share; then over one thread, what two really gain and what each number of cores would."""
    print(scene.name, file=sys.stderr)
    turns = [one_turn(timer, scene) for _ in range(timer.options.turns)]
    serial, one, *frames = (min(column) for column in zip(*turns, strict=True))
    return serial / one, [one / frame for frame in frames]


def main() -> None:
    parser = option_parser(__doc__)
    options = parser.parse_args()
    if options.turns < 1 or options.seconds <= 0 or len(os.sched_getaffinity(0)) < 2:
        parser.error("--turns and --seconds must be positive, and there must be two cores to measure on")
    with tempfile.TemporaryDirectory() as work:
        timer = Timer(Path(work), options)
        scenes = [scene for scene in timer.scenes() if options.scenes or "/" not in scene.name]
        results = {scene.name: speed_ups(timer, scene) for scene in scenes}
    rows = [
        [name, f"{share:.0%}", *(f"{gain:.1f}" for gain in gains)] for name, (share, gains) in results.items()
    ]
    columns = zip(*(gains for _, gains in results.values()), strict=True)
    rows.append(
        ["geometric mean", "", *(f"**{statistics.geometric_mean(column):.1f}**" for column in columns)]
    )
    header = ["Scene", "serial share", "2 cores, measured", "2, simulated", *map(str, CORES[1:])]
    print_table("Times as fast as one thread", header, rows)


if __name__ == "__main__":
    main()
