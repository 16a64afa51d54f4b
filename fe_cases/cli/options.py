"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Case = Annotated[str, Argument(metavar="CASE", help="A case file, a saved result.json, or the name of an example.")]
Method = Annotated[
    str | None, Option(metavar="fem|dolfinx|fd|fv|exact", help="The default is fem; for the channel, fd or fv.")
]
Tolerance = Annotated[float | None, Option(metavar="T", help="Relative. The default is 1e-6; for fd and fv, 1e-3.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key, such as vanes.0.y=0.4. Repeatable.")
]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the table.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write result.json, tables, fields, figures and report.html.")]
Show = Annotated[bool, Option("--show", help="Open the field in an interactive window.")]
Wanted = Annotated[
    list[str] | None,
    Option("--quantity", metavar="NAME", help="Compute this one alone, and refine for it. Repeatable."),
]
Quantities = Annotated[list[str] | None, Option(metavar="NAME", help="Show and plot this one alone. Repeatable.")]
