from orbitlora.cli.options import FolderOption, Format, FormatOption, SeedOption, integer


def paper(
    output: FolderOption, seed: SeedOption = "0", format: FormatOption = Format.table
) -> None:
    """Recompute the paper of Deng, Benkhelifa and Alouini, and judge its claims."""
    from orbitlora.cli.output import columns_of, note, print_rows
    from orbitlora.io.atomic import write_files
    from orbitlora.io.netcdf import netcdf_bytes
    from orbitlora.report.paper import paper_files
    from orbitlora.studies.paper import paper as study

    tree = study(seed=integer("--seed", seed))
    files = paper_files(tree) | {"results.nc": netcdf_bytes(tree)}
    write_files({output / name: content for name, content in files.items()})
    # A criterion is too long for a terminal's row.
    more = [] if format is Format.table else ["criterion"]
    names = ["claim", "paper", "computed", "verdict", *more]
    print_rows(columns_of(tree["claims"].to_dataset(), names), format)
    note(f"The figures, and the criterion of each verdict, are in {output / 'report.html'}")
