"""Builds the scenes' program and runs it, for compare.py and simulate.py."""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent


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
    frames: int
    renderer: str


def option_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("scenes", nargs="?", default="", help="a regular expression for the scenes' names")
    parser.add_argument("--lib", type=Path, help="made by gl/install.sh (default: build target/dropin)")
    parser.add_argument("--seconds", type=float, default=0.5, help="for each run")
    parser.add_argument("--turns", type=int, default=3, help="runs of each kind; the fastest counts")
    return parser


class Timer:
    def __init__(self, work: Path, options: argparse.Namespace) -> None:
        self.work, self.options, self.program = work, options, work / "timer"
        self.library: Path = options.lib or CHECKOUT / "target/dropin"
        if not options.lib:
            subprocess.run([CHECKOUT / "gl/install.sh", self.library], stdout=sys.stderr, check=True)
        sources = sorted(HERE.glob("*.c"))
        if subprocess.run(["cc", "-O2", *sources, "-lOSMesa", "-lm", "-o", self.program]).returncode:
            sys.exit("cannot build the scenes; they need a C compiler and Mesa's libosmesa6-dev")

    def scenes(self) -> list[Scene]:
        rows = (line.split("\t") for line in subprocess.check_output([self.program], text=True).splitlines())
        scenes = [Scene(name, description, f"{width}x{height}") for name, description, width, height in rows]
        matching = [scene for scene in scenes if re.search(self.options.scenes, scene.name)]
        return matching or sys.exit(f"no scene matches {self.options.scenes!r}")

    def run(self, scene: Scene, library: str, threads: int, trace: Path | None = None) -> Run:
        """The picture is left in the work folder, under the library's name."""
        environment = os.environ | {
            "LD_LIBRARY_PATH": str(self.library.resolve()) if library == "kiln" else "",
            "GALLIUM_DRIVER": "llvmpipe",
            "MESA_SHADER_CACHE_DISABLE": "true",
            "KILN_THREADS": str(threads),
            "KILN_TRACE": str(trace or ""),
            # With 0, llvmpipe draws on the calling thread, which is its fastest way on one core.
            "LP_NUM_THREADS": str(threads if threads > 1 else 0),
        }
        cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[: 1 if trace else threads]))
        arguments = [self.program, scene.name, self.options.seconds, self.work / library]
        done = subprocess.run(
            ["taskset", "-c", cores, *map(str, arguments)], env=environment, capture_output=True, text=True
        )
        if done.returncode or library not in done.stdout:
            sys.exit(
                f"{scene.name} failed on {library}: status {done.returncode}, {done.stdout}{done.stderr}"
            )
        frame, first, peak, frames, renderer = done.stdout.strip().split("\t")
        return Run(float(frame), float(first), float(peak), int(frames), renderer)


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print(f"| {' | '.join(row)} |")
    print()
