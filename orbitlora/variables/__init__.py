"""The one table of variables. Datasets, CSV columns and the docs' nomenclature come from it."""

import importlib
import pkgutil

from orbitlora.variables.definition import Variable

SECTIONS = [
    importlib.import_module(f"{__name__}.{module.name}")
    for module in pkgutil.iter_modules(__path__)
    if module.name != "definition"
]
VARIABLES: dict[str, Variable] = {row.name: row for section in SECTIONS for row in section.ROWS}
