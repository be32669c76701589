"""The replication study as a PDF. Its Typst source reads every result from `figures/`."""

import shutil
import tempfile
from pathlib import Path

import epilib
from epilib.compendium import CompendiumError, history, store
from epilib.compendium.rebuild import Log


def build(root: Path, source: Path, log: Log = print) -> Path:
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
            pdf = typst.compile(
                str(work / "article.typ"),
                root=str(work),
                ignore_system_fonts=True,
                sys_inputs={"origin": _origin(root)},
            )
        except typst.TypstError as error:
            cause = str(error).replace(str(work), str(root))
            raise CompendiumError(f"The article was not written: {cause}. {remedy}") from error
    with store.staging(root) as staged:
        (staged / "article.pdf").write_bytes(pdf)
        store.publish(staged, root / "report", maker="article", log=log)
    return root / "report" / "article.pdf"


def _origin(root: Path) -> str:
    """What the article is built from: the commit that holds its results, if git has one."""
    version = f"epilib {epilib.__version__}"
    commit = history.commit_of_results(root)
    if not commit:
        return f"{version}, with results that are in no commit"
    changes = ", with uncommitted changes" if history.has_changes(root) else ""
    return f"{version}, commit {commit}{changes}"
