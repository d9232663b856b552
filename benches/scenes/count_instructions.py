#!/usr/bin/env python3
"""Counts the instructions that kernels execute for one frame of each scene: NEON against four-lane AVX.

qemu runs both, and logs each block of generated code that it enters. It needs the packages that
scripts/check-arm installs, and libosmesa6-dev.
"""

import argparse
import os
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
SETTINGS = {"KILN_PERF_MAP": "1", "KILN_BACKEND": "jit", "KILN_THREADS": "1", "KILN_LANES": "4"}
EMULATORS = {
    "x86_64": ["qemu-x86_64", "-cpu", "max"],
    "aarch64": ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", "/usr/aarch64-linux-gnu"],
}


def build(architecture: str, library: Path, work: Path) -> Path:
    timer, sources = (
        work / architecture,
        [HERE / f"{name}.c" for name in ("timer", "scenes", "heavy", "parts")],
    )
    compiler = [f"{architecture}-linux-gnu-gcc", "-O2", "-idirafter", "/usr/include"]
    subprocess.run([*compiler, *sources, library.resolve(), "-lm", "-o", timer], check=True)
    return timer


def run(timer: Path, scene: str, logging: list[str]) -> tuple[int, str]:
    """The instructions in the log, and the addresses of the kernels as qemu's filter takes them."""
    command = [*EMULATORS[timer.name], *logging, str(timer), scene, "0", os.devnull]
    lengths: Counter[int] = Counter()
    entries: Counter[bytes] = Counter()
    with subprocess.Popen(command, env=os.environ | SETTINGS, stdout=subprocess.PIPE) as process:
        start = None
        for line in process.stdout or ():
            if line.startswith(b"Trace"):
                entries[line] += 1
            elif line.startswith(b"OP:"):
                start = None
            elif line.startswith(b" ---- "):
                if start is None:
                    start = int(line.split()[1], 16)
                    lengths[start] = 0
                lengths[start] += 1
    if process.returncode:
        raise SystemExit(f"{scene} failed on {timer.name}")
    names = Path(f"/tmp/perf-{process.pid}.map")
    ranges = ",".join("0x{}+0x{}".format(*line.split()) for line in names.read_text().splitlines())
    names.unlink()
    return sum(times * lengths[int(line.split(b"/")[1], 16)] for line, times in entries.items()), ranges


def count(timer: Path, scene: str) -> int:
    _, ranges = run(timer, scene, [])
    total, again = run(timer, scene, ["-d", "op,exec,nochain", "-dfilter", ranges, "-D", "/dev/stdout"])
    if again != ranges:
        raise SystemExit(f"the kernels of {scene} moved between two runs")
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for architecture in EMULATORS:
        parser.add_argument(architecture, type=Path, help="libkiln_gl.so for that architecture")
    parser.add_argument("scenes", nargs="+", help="names that compare.py prints")
    options = parser.parse_args()
    print("| Scene | x86, millions | AArch64, millions | Ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as work:
        timers = [build(name, getattr(options, name), Path(work)) for name in EMULATORS]
        for scene in options.scenes:
            x86, arm = (count(timer, scene) / 1e6 for timer in timers)
            print(f"| `{scene}` | {x86:.1f} | {arm:.1f} | {arm / x86:.2f} |", flush=True)


if __name__ == "__main__":
    main()
