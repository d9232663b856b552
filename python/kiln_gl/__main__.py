"""The `kiln-gl` command."""

import argparse
import os
import sys

from kiln_gl import environment


def main() -> None:
    parser = argparse.ArgumentParser(prog="kiln-gl", description="Runs a program with kiln as its OpenGL.")
    parser.add_argument("program", help="such as python")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to it")
    options = parser.parse_args()
    try:
        os.execvpe(options.program, [options.program, *options.arguments], os.environ | environment())
    except OSError as error:
        sys.exit(f"kiln-gl: cannot run {options.program}: {error.strerror}")


if __name__ == "__main__":
    main()
