"""`epilib forecast`: from a user's file to a page, a table and a submission. See docs/weekly.md."""

from epilib.outbreak.command import NOTEBOOK, run_outbreak
from epilib.outbreak.series import EXAMPLE, Outbreak, generation_interval, load
from epilib.outbreak.tables import BANDS, bands, for_csv, in_words, inert, percent

__all__ = [
    "BANDS",
    "EXAMPLE",
    "NOTEBOOK",
    "Outbreak",
    "bands",
    "for_csv",
    "generation_interval",
    "in_words",
    "inert",
    "load",
    "percent",
    "run_outbreak",
]
