#!/usr/bin/env python3
"""Draws each scene on llvmpipe and on kiln, in turns. Prints Markdown tables, and writes a plot."""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from plot import bar_chart

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent
# A pixel differs if a channel is further off than this, and two pictures if so many of their pixels do.
CHANNEL_TOLERANCE = 8
MOST_DIFFERING = 0.01


@dataclass(frozen=True)
class Scene:
    name: str
    description: str
    size: str


@dataclass(frozen=True, order=True)
class Run:
    frame_ms: float
    first_ms: float
    peak_mib: float
    renderer: str


@dataclass(frozen=True)
class Match:
    llvmpipe: Run
    kiln: Run
    differing: float
    # Of each frame, the time in which kiln has only one thread at work.
    serial_ms: float | None

    @property
    def ratio(self) -> float:
        return self.llvmpipe.frame_ms / self.kiln.frame_ms


Results = dict[Scene, dict[int, Match]]


class Timer:
    def __init__(self, work: Path, options: argparse.Namespace) -> None:
        self.work, self.options, self.program = work, options, work / "timer"
        sources = sorted(HERE.glob("*.c"))
        if subprocess.run(["cc", "-O2", *sources, "-lOSMesa", "-lm", "-o", self.program]).returncode:
            sys.exit("cannot build the scenes; they need a C compiler and Mesa's libosmesa6-dev")

    def scenes(self) -> list[Scene]:
        rows = (line.split("\t") for line in subprocess.check_output([self.program], text=True).splitlines())
        scenes = [Scene(name, description, f"{width}x{height}") for name, description, width, height in rows]
        return [scene for scene in scenes if re.search(self.options.scenes, scene.name)]

    def start(self, scene: Scene, library: str, threads: int, log: str | None = None) -> tuple[str, str]:
        """Returns what the timer and the library print."""
        environment = os.environ | {
            "LD_LIBRARY_PATH": str(self.options.lib.resolve()) if library == "kiln" else "",
            "GALLIUM_DRIVER": "llvmpipe",
            "MESA_SHADER_CACHE_DISABLE": "true",
            "KILN_THREADS": str(threads),
            # With 0, llvmpipe draws on the calling thread, which is its fastest way on one core.
            "LP_NUM_THREADS": str(threads if threads > 1 else 0),
        }
        environment |= {"KILN_LOG": log} if log else {}
        cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:threads]))
        arguments = [self.program, scene.name, self.options.seconds, self.work / library]
        done = subprocess.run(
            ["taskset", "-c", cores, *map(str, arguments)], env=environment, capture_output=True, text=True
        )
        if done.returncode or library not in done.stdout:
            sys.exit(
                f"{scene.name} failed on {library}: status {done.returncode}, {done.stdout}{done.stderr}"
            )
        return done.stdout, done.stderr

    def run(self, scene: Scene, library: str, threads: int) -> Run:
        frame, first, peak, renderer = self.start(scene, library, threads)[0].strip().split("\t")
        return Run(float(frame), float(first), float(peak), renderer)

    def serial_ms(self, scene: Scene, threads: int) -> float | None:
        """A frame's time, less the parts that kiln logs as shared, in the fastest lap but the first."""
        log = self.start(scene, "kiln", threads, "debug")[1]
        laps = [
            (float(frame), sum(map(int, re.findall(r"shared work for (\d+) ns", lines))) / 1e6 / int(frames))
            for lines, frames, frame in re.findall(r"(.*?)(\d+) frames of (\S+) ms", log, re.DOTALL)[1:]
        ]
        return min(laps)[0] - min(laps)[1] if laps else None

    def match(self, scene: Scene, threads: int) -> Match:
        print(f"{scene.name}, {threads_label(threads)}", file=sys.stderr)
        turns = [
            [self.run(scene, name, threads) for name in ("llvmpipe", "kiln")]
            for _ in range(self.options.turns)
        ]
        llvmpipe, kiln = map(min, zip(*turns, strict=True))
        pictures = [(self.work / name).read_bytes() for name in ("llvmpipe", "kiln")]
        serial_ms = self.serial_ms(scene, threads) if threads > 1 and self.options.seconds else None
        return Match(llvmpipe, kiln, differing_share(*pictures), serial_ms)


def differing_share(ours: bytes, theirs: bytes) -> float:
    """The share of drawn pixels that differ, from about 50,000 of them. Blank pictures count as different."""
    step = 4 * (len(ours) // 200_000 | 1)
    pairs = [(ours[at : at + 3], theirs[at : at + 3]) for at in range(0, len(ours), step)]
    gaps = [max(abs(a - b) for a, b in zip(*pair, strict=True)) for pair in pairs if any(map(any, pair))]
    return sum(gap > CHANNEL_TOLERANCE for gap in gaps) / len(gaps) if gaps else 1.0


def threads_label(threads: int) -> str:
    return f"{threads} thread{'s' * (threads > 1)}"


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print(f"| {' | '.join(row)} |")
    print()


def times(matches: dict[int, Match]) -> list[str]:
    cells = [
        (f"{m.llvmpipe.frame_ms:.2f}", f"{m.kiln.frame_ms:.2f}", f"**{m.ratio:.1f}x**")
        for m in matches.values()
    ]
    return [cell for three in cells for cell in three]


def report(results: Results, thread_counts: list[int]) -> None:
    scenes = {scene: matches for scene, matches in results.items() if "/" not in scene.name}
    columns = [
        text for threads in thread_counts for text in (f"llvmpipe, {threads_label(threads)}", "kiln", "ratio")
    ]
    if scenes:
        rows = [[f"{s.name} ({s.size}): {s.description}", *times(matches)] for s, matches in scenes.items()]
        means = [
            statistics.geometric_mean(m[threads].ratio for m in scenes.values()) for threads in thread_counts
        ]
        rows.append(["geometric mean", *(cell for mean in means for cell in ("", "", f"**{mean:.1f}x**"))])
        print_table("Milliseconds for each frame", ["Scene", *columns], rows)
        print_table(
            f"First frame, memory and picture with {threads_label(thread_counts[0])}, and the serial share",
            [
                "Scene",
                "llvmpipe, first frame in ms",
                "kiln",
                "llvmpipe, peak in MiB",
                "kiln",
                "pixels that differ",
                "serial share",
            ],
            (
                [scene.name, *start_up(matches[thread_counts[0]]), serial_share(matches)]
                for scene, matches in scenes.items()
            ),
        )
    growth = [
        [" ".join(reversed(s.name.split("/"))), *times(m)] for s, m in results.items() if s not in scenes
    ]
    if growth:
        print_table("Growth, in milliseconds for each frame", ["Work", *columns], growth)


def start_up(match: Match) -> list[str]:
    figures = [match.llvmpipe.first_ms, match.kiln.first_ms, match.llvmpipe.peak_mib, match.kiln.peak_mib]
    return [*(f"{figure:.0f}" for figure in figures), f"{match.differing:.2%}"]


def serial_share(matches: dict[int, Match]) -> str:
    """The time that stays on one thread when there are the most, as a share of the frame on one thread."""
    serial_ms = matches[max(matches)].serial_ms
    return f"{serial_ms / matches[1].kiln.frame_ms:.1%}" if serial_ms is not None and 1 in matches else ""


def parse_options() -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="?", default="", help="a regular expression for the scenes' names")
    parser.add_argument("--lib", type=Path, help="made by gl/install.sh (default: build target/dropin)")
    parser.add_argument(
        "--threads", type=int, nargs="+", default=sorted({1, cores}), help="default: 1 and all"
    )
    parser.add_argument("--seconds", type=float, default=0.5, help="for each run")
    parser.add_argument("--turns", type=int, default=3, help="runs on each library; the fastest counts")
    parser.add_argument("--plot", type=Path, default=CHECKOUT / "docs/performance.svg")
    parser.add_argument(
        "--quick", action="store_true", help="one frame of each scene, to compare the pictures"
    )
    options = parser.parse_args()
    if options.turns < 1 or not all(1 <= threads <= cores for threads in options.threads):
        parser.error(f"--turns must be positive, and --threads from 1 to {cores}")
    if options.quick:
        options.seconds, options.turns, options.threads = 0, 1, options.threads[-1:]
    return options


def main() -> None:
    options = parse_options()
    if not options.lib:
        options.lib = CHECKOUT / "target/dropin"
        subprocess.run([CHECKOUT / "gl/install.sh", options.lib], stdout=sys.stderr, check=True)
    with tempfile.TemporaryDirectory() as work:
        timer = Timer(Path(work), options)
        results = {scene: {n: timer.match(scene, n) for n in options.threads} for scene in timer.scenes()}
    if not results:
        sys.exit(f"no scene matches {options.scenes!r}")

    any_match = next(iter(results.values()))[options.threads[0]]
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{any_match.kiln.renderer} against {any_match.llvmpipe.renderer}", end="")
    print(f", on {processor[1]}.\n" if processor else ".\n")
    report(results, options.threads)
    bars = {
        s.name: [m.ratio for m in matches.values()] for s, matches in results.items() if "/" not in s.name
    }
    # A part of the scenes must not replace the plot of all of them.
    if not options.scenes:
        options.plot.write_text(bar_chart(bars, [threads_label(threads) for threads in options.threads]))
    wrong = [
        s.name
        for s, matches in results.items()
        if any(m.differing > MOST_DIFFERING for m in matches.values())
    ]
    if wrong:
        sys.exit(f"the pictures differ: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
