"""The commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

import fe_cases
from fe_cases.cli import studies
from fe_cases.cli.airfoil import airfoil
from fe_cases.cli.options import Case, Json, Method, Out, Settings, Show, Tolerance, Wanted
from fe_cases.cli.terminal import emit, loaded, naming, present, refusals
from fe_cases.core import parallel
from fe_cases.core.errors import InputError

if TYPE_CHECKING:
    from fe_cases.driver.refine import Progress
    from fe_cases.figures.page import Page

app = Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _version(asked: bool) -> None:
    if asked:
        emit(f"fe-cases {fe_cases.__version__}\n")
        raise Exit


@app.callback()
def about(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    """Two-dimensional field problems, with an error on every number.

    Exit status: 0 solved, 2 bad input, 3 not converged, or a check missed.
    """


@app.command()
def run(
    case: Case,
    method: Method = None,
    tolerance: Tolerance = None,
    quantities: Wanted = None,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    show: Show = False,
) -> None:
    """Solve a case, and print each quantity with its error."""

    def work(progress: "Progress") -> "Page":
        from fe_cases.studies.single import solve

        problem = loaded(case, settings, quantities)
        with naming(case):
            result = solve(problem, method, tolerance, progress, with_fields=bool(out or show))
        return result._page()

    present(work, "run", json, out, show)


@app.command()
def compare(
    case: Case,
    tolerance: Tolerance = None,
    quantities: Wanted = None,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    show: Show = False,
) -> None:
    """Solve by every method, and see whether they agree."""

    def work(progress: "Progress") -> "Page":
        from fe_cases.studies.compare import compare

        problem = loaded(case, settings, quantities)
        with naming(case):
            return compare(problem, tolerance, progress=progress)._page()

    present(work, "compare", json, out, show)


for command in (studies.converge, studies.sweep, studies.verify, airfoil):
    app.command()(command)


@app.command()
def mesh(
    case: Case,
    tolerance: Tolerance = None,
    settings: Settings = None,
    json: Json = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where the mesh and the pictures go.")] = Path("mesh"),
    kind: Annotated[str, Option("--format", metavar="msh|vtu|xdmf", help="Of the mesh file.")] = "msh",
    show: Show = False,
) -> None:
    """Draw the model, and write its mesh, without solving."""

    def work(progress: "Progress") -> "Page":
        from fe_cases.formats.folder import Folder
        from fe_cases.studies.preview import preview

        if kind.lower() not in ("msh", "vtu", "xdmf"):
            raise InputError(f"--format: should be msh, vtu or xdmf, not {kind!r}")
        if kind.lower() == "xdmf":  # it finds its numbers by this name, so no other will do
            parallel.on_root(lambda: Folder(out, "mesh").check(["mesh.h5"]))
        problem = loaded(case, settings)
        progress("meshing")
        with naming(case):
            return preview(problem, tolerance, f".{kind.lower()}")

    present(work, "mesh", json, out, show)


@app.command()
def examples(name: Annotated[str | None, Argument(metavar="[NAME]")] = None, json: Json = False) -> None:
    """List the examples, or print one to start a case from."""
    from json import dumps

    from fe_cases.examples import text_of, titles

    with refusals():
        if name is not None:
            emit(dumps(loaded(name, None).to_dict(), indent=1) + "\n" if json else text_of(name))
        elif json:
            emit(dumps(titles(), indent=1) + "\n")
        else:
            width = max(map(len, titles()))
            emit("".join(f"{example:{width}}  {title}\n" for example, title in titles().items()))
