"""The machinery of the compendium, which knows no epidemiology.

Inside a notebook: `results`, `claims`, `prose`, `style`, `specification`.
Around the notebooks: `rebuild`, `processes`, `kernel`, `store`, `verify`, `compare`, `report`.
"""


class CompendiumError(Exception):
    """A run cannot go on. The message gives the cause and the remedy."""
