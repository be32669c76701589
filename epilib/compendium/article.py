"""The replication study as a PDF. Its Typst source reads every result from `figures/`."""

import shutil
import tempfile
from pathlib import Path

from epilib.compendium import CompendiumError, store


def build(root: Path, source: Path) -> Path:
    """Typeset `source/article.typ` with root's results, and return the path of the PDF."""
    try:
        import typst
    except ImportError:
        raise CompendiumError(
            "The article needs Typst. In the clone, run: pip install '.[article]'"
        ) from None
    remedy = "Make the results first, with `make figures` or `epilib figures --out DIR`."
    if not (root / "figures" / store.CLAIMS).is_file():
        raise CompendiumError(f"{root / 'figures' / store.CLAIMS} is missing. {remedy}")
    with tempfile.TemporaryDirectory(prefix="epilib-article-") as folder:
        # Typst reads nothing outside one folder. Its own fonts make the pages the same everywhere.
        work = Path(folder).resolve()
        shutil.copytree(root / "figures", work / "figures", ignore=shutil.ignore_patterns("*.pdf"))
        for file in source.iterdir():
            shutil.copyfile(file, work / file.name)
        try:
            pdf = typst.compile(str(work / "article.typ"), root=str(work), ignore_system_fonts=True)
        except typst.TypstError as error:
            cause = str(error).replace(str(work), str(root))
            raise CompendiumError(f"The article was not written: {cause}. {remedy}") from error
    path = root / "report" / "article.pdf"
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=root) as folder:
        staged = Path(folder, path.name)
        staged.write_bytes(pdf)
        store.change_together({path: staged})
    return path
