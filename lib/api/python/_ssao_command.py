"""The wheel's `ssao-render` command. It stands outside the package, so that it starts without numpy."""

import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "ssao", "_lib", "ssao-render")
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these, and a program would inherit that.
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, ["ssao-render", *sys.argv[1:]])
