#!/usr/bin/env python3
"""Draws each scene on llvmpipe and on kiln, in turns. Prints Markdown tables, and writes a plot."""

import argparse
import os
import re
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from plot import bar_chart
from timing import CHECKOUT, Run, Scene, Timer, option_parser, print_table

# A pixel differs if a channel is further off than this, and two pictures if so many of their pixels do.
CHANNEL_TOLERANCE = 8
MOST_DIFFERING = 0.01


@dataclass(frozen=True)
class Match:
    llvmpipe: Run
    kiln: Run
    differing: float

    @property
    def ratio(self) -> float:
        return self.llvmpipe.frame_ms / self.kiln.frame_ms


Results = dict[Scene, dict[int, Match]]


def compare(timer: Timer, scene: Scene, threads: int) -> Match:
    print(f"{scene.name}, {threads_label(threads)}", file=sys.stderr)
    names = ("llvmpipe", "kiln")
    turns = [[timer.run(scene, name, threads) for name in names] for _ in range(timer.options.turns)]
    llvmpipe, kiln = map(min, zip(*turns, strict=True))
    return Match(llvmpipe, kiln, differing_share(*((timer.work / name).read_bytes() for name in names)))


def differing_share(ours: bytes, theirs: bytes) -> float:
    """The share of drawn pixels that differ, from about 50,000 of them. Blank pictures count as different."""
    step = 4 * (len(ours) // 200_000 | 1)
    pairs = [(ours[at : at + 3], theirs[at : at + 3]) for at in range(0, len(ours), step)]
    gaps = [max(abs(a - b) for a, b in zip(*pair, strict=True)) for pair in pairs if any(map(any, pair))]
    return sum(gap > CHANNEL_TOLERANCE for gap in gaps) / len(gaps) if gaps else 1.0


def threads_label(threads: int) -> str:
    return f"{threads} thread{'s' * (threads > 1)}"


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
            f"First frame, memory and picture with {threads_label(thread_counts[0])}",
            [
                "Scene",
                "llvmpipe, first frame in ms",
                "kiln",
                "llvmpipe, peak in MiB",
                "kiln",
                "pixels that differ",
            ],
            ([scene.name, *start_up(matches[thread_counts[0]])] for scene, matches in scenes.items()),
        )
    growth = [
        [" ".join(reversed(s.name.split("/"))), *times(m)] for s, m in results.items() if s not in scenes
    ]
    if growth:
        print_table("Growth, in milliseconds for each frame", ["Work", *columns], growth)


def start_up(match: Match) -> list[str]:
    figures = [match.llvmpipe.first_ms, match.kiln.first_ms, match.llvmpipe.peak_mib, match.kiln.peak_mib]
    return [*(f"{figure:.0f}" for figure in figures), f"{match.differing:.2%}"]


def parse_options() -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0))
    parser = option_parser(__doc__)
    parser.add_argument(
        "--threads", type=int, nargs="+", default=sorted({1, cores}), help="default: 1 and all"
    )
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
    with tempfile.TemporaryDirectory() as work:
        timer = Timer(Path(work), options)
        results = {scene: {n: compare(timer, scene, n) for n in options.threads} for scene in timer.scenes()}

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
