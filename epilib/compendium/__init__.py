"""The machinery of the compendium, which knows no epidemiology.

Inside a notebook: `results`, `claims`, `prose`, `grid`, `sliders`.
Around the notebooks: `rebuild`, `processes`, `kernel`, `store`, `verify`, `compare`, `report`.
"""

from epilib._moved import old_names

__getattr__ = old_names(__name__)

VEGA_LITE = "application/vnd.vegalite.v5+json"  # the version that JupyterLab draws by itself


class CompendiumError(Exception):
    """A run cannot go on. The message gives the cause and the remedy."""
