"""The wheel's `ssao-render` command. It is outside the package, so that it starts without importing numpy."""

import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "ssao", "_lib", "ssao-render")
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these signals; the program must not inherit that.
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, ["ssao-render", *sys.argv[1:]])
