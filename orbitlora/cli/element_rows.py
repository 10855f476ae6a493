"""The rows that `elements` and `fetch` print."""

from collections.abc import Sequence
from pathlib import Path

from orbitlora.cli.output import columns_of, print_rows, write_outputs
from orbitlora.orbit.elements import ElementSet
from orbitlora.studies.elements import elements_dataset


def deliver_elements(sets: Sequence[ElementSet], form: str, output: Path | None) -> None:
    dataset = elements_dataset(sets)
    write_outputs(dataset, output, None, "")
    columns = columns_of(dataset, ["satellite_name", "norad_id", *map(str, dataset.data_vars)])
    names = columns[0].values
    names[names == ""] = None
    print_rows(columns, form)
