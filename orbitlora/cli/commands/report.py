from pathlib import Path
from typing import Annotated

import typer

from orbitlora.cli.options import option
from orbitlora.errors import located


def report(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A results.nc of run, paper or sweep.")
    ],
    output: Annotated[
        Path | None, option("-o --output", "DIR", "Folder for the page. Default: beside FILE.")
    ] = None,
) -> None:
    """Draw the page of saved results again, without computing them."""
    from orbitlora.io.atomic import write_files
    from orbitlora.io.netcdf import open_results
    from orbitlora.report.pages import report_files

    results, folder = open_results(file), output or file.parent
    with located(str(file)):
        files = report_files(results)
    write_files({folder / name: content for name, content in files.items()})
    print(f"Wrote {folder / 'report.html'}")
