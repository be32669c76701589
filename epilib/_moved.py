"""Modules that have been renamed, so that a program which imports the old name keeps working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "epilib.cases.choice": "epilib.cases.regions",
    "epilib.cases.reading": "epilib.cases.record",
    "epilib.compendium.execute": "epilib.compendium.processes",
    "epilib.compendium.runner": "epilib.compendium.rebuild",
    "epilib.compendium.worker": "epilib.compendium.kernel",
    "epilib.forecasting.features": "epilib.forecasting.covid2020",
    "epilib.forecasting.hub": "epilib.forecasting.forecasts",
    "epilib.forecasting.training": "epilib.forecasting.covid2020",
    "epilib.models._checks": "epilib.models.checks",
}


class OldNames(MetaPathFinder, Loader):
    """Importing an old name gives the very module that has the new one."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
