"""`kiln-gl --check`: whether programs that are started here land on kiln."""

import json
import os
import signal
import subprocess
import sys

from kiln_gl import LIBRARY_DIRECTORY, _probe, environment

TIMEOUT_SECONDS = 30


def try_platform(platform: str) -> tuple[bool, str]:
    """Whether it is in order, and a line about it. A crash or a silent X server spoils only this one."""
    command = [sys.executable, "-I", _probe.__file__, platform]
    try:
        done = subprocess.run(
            command,
            env=os.environ | environment(),
            stdout=subprocess.PIPE,
            text=True,
            timeout=TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return False, f"failed: no answer within {TIMEOUT_SECONDS} seconds"
    if done.returncode < 0:
        return False, f"failed: {signal.strsignal(-done.returncode)}"
    if done.returncode > 0:
        return False, f"failed with the status {done.returncode}"
    is_in_order, line = json.loads(done.stdout.splitlines()[-1])
    return is_in_order, line


def check() -> bool:
    """Prints a line for each platform. One that the machine lacks is no failure."""
    print(f"{'Libraries:':12}{LIBRARY_DIRECTORY}", flush=True)
    all_in_order = True
    for platform in _probe.PLATFORMS:
        is_in_order, line = try_platform(platform)
        print(f"{platform + ':':12}{line}", flush=True)
        all_in_order &= is_in_order
    return all_in_order
