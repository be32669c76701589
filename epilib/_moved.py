"""Old names of modules and functions, so that a program written for a release keeps working.

An old name gives the very object that has the new name. The project itself uses none of them.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "epilib.cases.choice": "epilib.cases.regions",
    "epilib.cases.pinned": "epilib.datasets.pinned",
    "epilib.cases.reading": "epilib.cases.record",
    "epilib.cases.waves": "epilib.datasets.waves",
    "epilib.compendium.execute": "epilib.compendium.processes",
    "epilib.compendium.runner": "epilib.compendium.rebuild",
    "epilib.compendium.specification": "epilib.plots.specification",
    "epilib.compendium.style": "epilib.plots.style",
    "epilib.compendium.worker": "epilib.compendium.kernel",
    "epilib.forecasting.covid2020": "epilib.forecasting.learned.covid2020",
    "epilib.forecasting.default": "epilib.forecasting.learned.default",
    "epilib.forecasting.features": "epilib.forecasting.learned.covid2020",
    "epilib.forecasting.hub": "epilib.forecasting.forecasts",
    "epilib.forecasting.inputs": "epilib.forecasting.learned.inputs",
    "epilib.forecasting.network": "epilib.forecasting.learned.network",
    "epilib.forecasting.simulator": "epilib.forecasting.learned.simulator",
    "epilib.forecasting.surveillance": "epilib.forecasting.learned.surveillance",
    "epilib.forecasting.training": "epilib.forecasting.learned.covid2020",
    "epilib.models._checks": "epilib.models.checks",
    "epilib.models.daily_curves": "epilib.inference.daily_curves",
    "epilib.models.intervals": "epilib.inference.intervals",
    "epilib.models.many_waves": "epilib.inference.many_waves",
    "epilib.models.noise": "epilib.inference.noise",
    "epilib.models.regularised": "epilib.inference.regularised",
    "epilib.models.search": "epilib.inference.search",
}


class OldNames(MetaPathFinder, Loader):
    """Importing an old name gives the very module that has the new one."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def old_names(module: str, /, **homes: str) -> Callable[[str], Any]:
    """Make a module's `__getattr__`, which finds the names that have left the module.

    Each keyword is an old name, and its value is the new place, as "package.module:name". In a
    package, the submodules in `MOVED` are found too.
    """

    def find(name: str) -> Any:
        if name in homes:
            home, new_name = homes[name].split(":")
            return getattr(import_module(home), new_name)
        if f"{module}.{name}" in MOVED:
            return import_module(MOVED[f"{module}.{name}"])
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find
