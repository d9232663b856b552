"""The `kiln-gl` command."""

import argparse
import os
import signal
import sys

from kiln_gl import environment
from kiln_gl._check import check


def main() -> None:
    parser = argparse.ArgumentParser(prog="kiln-gl", description="Runs a program with kiln as its OpenGL.")
    parser.add_argument(
        "--check", action="store_true", help="make a context on each platform, and describe it"
    )
    parser.add_argument(
        "command", nargs=argparse.REMAINDER, help="a program, such as python, and its arguments"
    )
    options = parser.parse_args()
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if options.check == bool(command):
        parser.error("give either a program or --check")
    if options.check:
        sys.exit(0 if check() else 1)
    # Python ignores these, and the program would inherit that.
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, os.environ | environment())
    except OSError as error:
        sys.exit(f"kiln-gl: cannot run {command[0]}: {error.strerror}")


if __name__ == "__main__":
    main()
