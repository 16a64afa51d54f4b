"""The command line: parse, call, print. Solvers are imported by the command that needs them."""

import os
import signal
import sys

from fe_cases.core.parallel import ONE_THREAD


def main() -> None:
    # A solve can stay in compiled code for long, where Python's own handler would not run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    for name, count in ONE_THREAD.items():
        os.environ.setdefault(name, count)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    from fe_cases.cli.commands import app

    app(prog_name="fe-cases")
