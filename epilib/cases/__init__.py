"""Case counts, from users' files and the pinned data, as one kind of series."""

from epilib.cases.reader import read_cases
from epilib.cases.reading import CaseFileError, CaseFileWarning

__all__ = ["CaseFileError", "CaseFileWarning", "read_cases"]
