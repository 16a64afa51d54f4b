import ctypes
import os
import signal
from pathlib import Path

from fe_cases.core.errors import InputError, SolveError, TooLarge
from fe_cases.core.method import Outcome, Value


def solve(problem, level, previous):
    if problem.log and previous is None:
        with Path(problem.log.removeprefix("to ")).open("a") as log:
            print(os.getpid(), problem.x, problem.fate, file=log)
    match problem.fate, level.splits:
        case "die", _:
            os.kill(os.getpid(), signal.SIGKILL)
        case "exit", _:
            raise SystemExit("gave up")
        case "raise", _:
            raise ZeroDivisionError("a bug")
        case "refuse", _:
            raise InputError("fate: refused")
        case "hang", _ if not os.environ.get("TOY_CURED"):
            ctypes.PyDLL(None).sleep(100)  # as compiled code does, it keeps the interpreter's lock
        case "print", _:
            os.write(1, b"chatter")
        case ("stall", 4) | ("coarse", 0):
            raise SolveError("no solution on this grid")
        case "outgrow", 3:
            raise TooLarge("too many unknowns")
    h = 0.5**level.splits
    total = problem.x + 10 * problem.y + (float(Path(problem.file).read_text()) if problem.file else 0)
    wobble = (-0.9) ** level.splits if problem.fate == "stall" else 0
    values = {
        problem.name: Value(total + h**2 + wobble, scale=1),
        "pair": Value([1 + h**2, 2 + 3 * h**2], unit="m", labels=((problem.name, "b"),)),
    }
    return Outcome(values, 4**level.splits)
