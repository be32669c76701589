"""The command line, which the Makefile calls. Each command imports only what it needs."""

import argparse
import io
import re
import shlex
import signal
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from epilib import __version__
from epilib.compendium import CompendiumError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the notebooks and the data inside the package; a checkout, beside it.
HOME = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent

_REMEDY = re.compile(
    r"""\b([a-z_]+)  # a keyword
    (?: =('[^()]*') | =\{.*?\} | =True(?:\ or\ False)? | =False )?  # its values
    \ \(( --(?:"[^"]*"|[^)"])* )\)  # its flags, in brackets""",
    re.VERBOSE,
)

_log = partial(print, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epilib", description="Run the compendium.")
    parser.add_argument("--version", action="version", version=f"epilib {__version__}")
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

    summary = "say how a file of case counts would be read, and list its regions"
    command = commands.add_parser("inspect", help=summary, description=summary)
    command.add_argument("file", help="a table of counts, such as CSV or a workbook")
    _add_reading_flags(command)

    summary = "forecast a file of case counts, and write a page about it"
    command = commands.add_parser("forecast", help=summary, description=summary)
    add = command.add_argument
    add("file", nargs="?", help="a table of counts; default: the pinned Johns Hopkins data")
    add("--all-regions", action="store_true", help="one page and one table for every region")
    add("--date", help="the forecast date, as 2020-04-01; default: the last day of data")
    add("--out", type=Path, metavar="DIR", help="default: forecasts/<region or file>_<date>")
    add("--complete", action="store_true", help="a fall in the last reports is real, not a delay")
    add("--generation-mean", type=float, metavar="DAYS", help="show R, for this mean interval")
    add("--generation-sd", type=float, metavar="DAYS", help="and this standard deviation")
    add("--submit", metavar="TARGET", help="also write a file for CDC's hubs: 'wk inc flu hosp'")
    add("--model-id", metavar="TEAM-MODEL", help="the name that the hub knows you by")
    add("--options", default="", help=argparse.SUPPRESS)  # make's OPTIONS: more flags, as one text
    _add_reading_flags(command)
    return parser


def _add_reading_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("how to read the file").add_argument
    either = argparse.BooleanOptionalAction
    add("--region", help="which region, if the file has several")
    add("--where", action="append", metavar="COLUMN=VALUE", help="only these rows; repeatable")
    add("--date-column", metavar="HEADER", help="the column of the dates")
    add("--count-column", action="append", metavar="HEADER", help="of the cases; repeat to sum")
    add("--region-column", metavar="HEADER", help="the column of the regions")
    add("--cumulative", action=either, help="the counts are running totals, or new cases")
    add("--dayfirst", action=either, help="01/02 is 1 February, or 2 January")
    add("--calendar", help="of numbered weeks: iso or mmwr")
    add("--dated-by", help="which day of its week or month dates a row: start or end")
    add("--sheet", help="the workbook's sheet")
    add("--encoding", help="such as cp1251")
    add("--decimal", help="the decimal mark: . or ,")
    add("--repeated", help="what to do with repeated dates: sum, first or last")


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags as the library's keywords. A flag that was repeated gives a list."""
    options = {k: v for k, v in vars(arguments).items() if k not in ("command", "options")}
    where: dict[str, list[str]] = {}
    for condition in arguments.where or []:
        column, equals, value = condition.partition("=")
        if not (column and equals):
            raise ValueError(f"--where takes COLUMN=VALUE, such as age=all, not {condition!r}")
        where.setdefault(column, []).append(value)
    options["where"] = {column: _one_or_all(values) for column, values in where.items()} or None
    options["count_column"] = _one_or_all(arguments.count_column)
    return options


def _one_or_all(values: list[str] | None) -> str | list[str] | None:
    return values[0] if values and len(values) == 1 else values


def _as_flags(text: str) -> str:
    """The library names a remedy as `decimal='.' or ',' (--decimal)`. Keep the flag alone."""

    def flag(remedy: re.Match[str]) -> str:
        keyword, choices, flags = remedy.groups()
        if not flags.startswith("--" + keyword.replace("_", "-")):
            return remedy[0]
        if choices and " " not in flags:
            return f"{flags} {choices}"
        return flags.replace(", --no-", " or --no-")

    text = _REMEDY.sub(flag, text).replace("`where`", "--where")
    return re.sub(r"(?<!\S)generation_(mean|sd)\b", r"--generation-\1", text)


def _run(arguments: argparse.Namespace) -> None:
    root = getattr(arguments, "out", None) or Path()
    if arguments.command == "figures":
        import matplotlib.font_manager  # noqa: F401  (builds its cache once, not in each notebook)

        from epilib.compendium import rebuild

        if arguments.out and root.resolve() != HOME:
            rebuild.seed(root, HOME, _log)
        rebuild.run(root, HOME / "data", arguments.only, _log)
    elif arguments.command == "verify":
        from epilib.compendium import verify

        verify.verify(root, HOME / "data", log=_log)
    elif arguments.command == "report":
        from epilib.compendium import report

        _log(f"Wrote {report.build(root)}. Its folder can be zipped and mailed.")
    elif arguments.command == "article":
        from epilib.compendium import article

        _log(f"Wrote {article.build(root, HOME / 'docs' / 'article')}")
    elif arguments.command == "inspect":
        from epilib.cases import describe

        options = _options(arguments)
        _log(_as_flags(describe(Path(options.pop("file")).expanduser(), **options)))
    else:
        from epilib.outbreak import run_outbreak

        _log(_as_flags(run_outbreak(HOME, **_options(arguments))))


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe in cp1252 cannot hold every name
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]  # see `processes`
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
        many = arguments.command == "forecast" and "has several regions" in str(error)
        advice = " For all of them, pass --all-regions." if many else ""
        print(f"epilib: {_as_flags(str(error))}{advice}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("epilib: interrupted. What had not finished is as it was before.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
