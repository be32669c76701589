"""The command line, which the Makefile calls. Each command imports only what it needs."""

import argparse
import io
import shlex
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

from epilib.compendium import CompendiumError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the notebooks and the data inside the package; a checkout, beside it.
HOME = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent
_SHIPPED = {"06_backtest/coefficients.csv": _PACKAGE / "forecasting" / "coefficients.csv"}

_log = partial(print, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epilib", description="Run the compendium.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in {
        "figures": "check the data, then run the notebooks into DIR/notebooks and DIR/figures",
        "verify": "rerun everything elsewhere, and compare with the results in DIR",
        "report": "turn the executed notebooks in DIR into DIR/report/index.html",
        "article": "typeset the results in DIR as DIR/report/article.pdf",
    }.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument("--out", type=Path, metavar="DIR", help="default: this folder")
        if name == "figures":
            command.add_argument("--only", metavar="NB", help="one notebook, such as 03; then 00")

    summary = "forecast a file of case counts, and write a page about it"
    add = commands.add_parser("forecast", help=summary, description=summary).add_argument
    either = argparse.BooleanOptionalAction
    add("file", nargs="?", help="CSV, TSV or .xlsx; default: the pinned Johns Hopkins data")
    add("--region", help="which region, if the file has several")
    add("--date", help="the forecast date, as 2020-04-01; default: the last day of data")
    add("--out", type=Path, metavar="DIR", help="default: forecasts/<region>_<date>")
    add("--date-column", help="the header of the dates")
    add("--count-column", help="the header of the cases")
    add("--region-column", help="the header of the regions")
    add("--cumulative", action=either, help="the counts are running totals, or new cases")
    add("--dayfirst", action=either, help="01/02 is 1 February, or 2 January")
    add("--sheet", help="the workbook's sheet")
    add("--encoding", help="such as cp1251")
    add("--decimal", help="the decimal mark: . or ,")
    add("--repeated", help="what to do with repeated dates: sum, first or last")
    add("--options", default="", help=argparse.SUPPRESS)  # make's OPTIONS: more flags, as one text
    return parser


def _run(arguments: argparse.Namespace) -> None:
    root = arguments.out or Path()
    if arguments.command == "figures":
        import matplotlib.font_manager  # noqa: F401  (builds its cache once, not in each notebook)

        from epilib.compendium import rebuild

        if arguments.out and root.resolve() != HOME:
            rebuild.seed(root, HOME, _log)
        rebuild.run(root, HOME / "data", arguments.only, _log)
    elif arguments.command == "verify":
        from epilib.compendium import verify

        verify.verify(root, HOME / "data", _SHIPPED, _log)
    elif arguments.command == "report":
        from epilib.compendium import report

        _log(f"Wrote {report.build(root)}. Its folder can be zipped and mailed.")
    elif arguments.command == "article":
        article = import_module("epilib.compendium.article")
        _log(f"Wrote {article.build(root, HOME / 'docs' / 'article')}")
    else:
        from epilib.outbreak import run_outbreak

        options = {k: v for k, v in vars(arguments).items() if k not in ("command", "options")}
        _log(run_outbreak(HOME, **options))


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe in cp1252 cannot hold every name
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = list(sys.argv[1:] if argv is None else argv)
    arguments = _parser().parse_args(argv)
    for name in ("SIGTERM", "SIGHUP"):  # clean up as after Ctrl-C
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        if getattr(arguments, "options", ""):
            arguments = _parser().parse_args([argv[0], *shlex.split(arguments.options), *argv[1:]])
        _run(arguments)
    except (CompendiumError, ValueError, OSError) as error:
        print(f"epilib: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("epilib: interrupted. What had not finished is as it was before.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
