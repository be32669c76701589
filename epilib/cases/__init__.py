"""Case counts, from users' files and the pinned data, as one kind of series.

A user's file goes one way through six stages, each of which takes what the one before returned:
`files`, `table`, `columns`, `periods`, `rows` and `totals`. `reader` runs them.
"""

from epilib._moved import old_names
from epilib.cases.reader import Regions, read_cases, read_regions
from epilib.cases.record import CaseFileError, CaseFileWarning, SeveralRegionsError
from epilib.cases.summary import describe

__getattr__ = old_names(__name__)

__all__ = [
    "CaseFileError",
    "CaseFileWarning",
    "Regions",
    "SeveralRegionsError",
    "describe",
    "read_cases",
    "read_regions",
]
