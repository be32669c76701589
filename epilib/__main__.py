"""The command line, which the Makefile calls. Each command imports only what it needs."""

import argparse
import io
import re
import shlex
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

from epilib import __version__
from epilib._messages import as_flags
from epilib.compendium import CompendiumError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the notebooks and the data inside the package; a checkout, beside it.
HOME = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent

_FAILED = 1
_INTERRUPTED = 130  # the shell's status for Ctrl-C

# What a terminal would obey and not show: the control characters but for the tab and the new
# line, and Unicode's overrides of the direction of writing.
_OBEYED = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_COMPENDIUM_COMMANDS = {
    "figures": "check the data, then run the notebooks into DIR/notebooks and DIR/figures",
    "verify": "rerun everything elsewhere, and compare with the results in DIR",
    "report": "turn the executed notebooks in DIR into DIR/report/index.html",
    "article": "typeset the results in DIR as DIR/report/article.pdf",
}


def _log(text: str, file: TextIO | None = None) -> None:
    """Print a text, with its remedies as flags. It may hold names from anyone's file."""
    shown = _OBEYED.sub(lambda match: ascii(match[0]).strip("'"), as_flags(text))
    print(shown, file=file, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epilib", description="Run the compendium.")
    parser.add_argument("--version", action="version", version=f"epilib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMPENDIUM_COMMANDS.items():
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
    _add_forecast_flags(command)
    _add_submission_flags(command)
    _add_reading_flags(command)
    return parser


def _add_forecast_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", nargs="?", help="a table of counts; default: the pinned Johns Hopkins data")
    add("--all-regions", action="store_true", help="one page and one table for every region")
    add("--no-pool", dest="pool", action="store_false", help="forecast each of the regions alone")
    add("--date", help="the forecast date, as 2020-04-01; default: the last day of data")
    add("--out", type=Path, metavar="DIR", help="default: forecasts/<region or file>_<date>")
    add("--complete", action="store_true", help="a fall in the last reports is real, not a delay")
    add("--generation-mean", type=float, metavar="DAYS", help="show R, for this mean interval")
    add("--generation-sd", type=float, metavar="DAYS", help="and this standard deviation")
    add("--options", default="", help=argparse.SUPPRESS)  # make's OPTIONS: more flags, as one text


def _add_submission_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("a submission to one of CDC's hubs").add_argument
    add("--submit", metavar="TARGET", help="also write the hub's file, as for 'wk inc flu hosp'")
    add("--model-id", metavar="TEAM-MODEL", help="the name that the hub knows you by")
    add("--reference-date", metavar="DATE", help="the round; default: the Saturday after the data")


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
    options = dict(vars(arguments))
    del options["command"]
    options.pop("options", None)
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


def _run_compendium(arguments: argparse.Namespace) -> None:
    root = arguments.out or Path()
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

        _log(f"Wrote {report.build(root, _log)}. Its folder can be zipped and mailed.")
    else:
        from epilib.compendium import article

        _log(f"Wrote {article.build(root, HOME / 'docs' / 'article', _log)}")


def _inspect(arguments: argparse.Namespace) -> None:
    from epilib.cases import describe

    options = _options(arguments)
    file = Path(options.pop("file")).expanduser()
    description = describe(file, **options)
    _log(description)
    if description.error is not None:
        raise ValueError(f"{file} cannot be read yet. The reason is above.")


def _forecast(arguments: argparse.Namespace) -> None:
    from epilib.cases import SeveralRegionsError
    from epilib.outbreak import run_outbreak

    try:
        _log(run_outbreak(HOME, **_options(arguments)))
    except SeveralRegionsError as error:
        if arguments.all_regions:
            raise
        raise ValueError(f"{as_flags(error)} For all of them, pass --all-regions.") from error


def _run(arguments: argparse.Namespace) -> None:
    if arguments.command == "inspect":
        _inspect(arguments)
    elif arguments.command == "forecast":
        _forecast(arguments)
    else:
        _run_compendium(arguments)


def _clean_up_when_told_to_end() -> None:
    """Treat termination and a closed terminal as Ctrl-C, unless the caller has its own plan."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command.

    Parameters
    ----------
    argv
        The words after `epilib`. By default they are taken from the command line.

    Returns
    -------
    int
        The exit status: 0 on success, 1 after an error, and 130 after Ctrl-C.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe in cp1252 cannot hold every name
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = _parser().parse_args(words)
    _clean_up_when_told_to_end()
    try:
        if from_make := getattr(arguments, "options", ""):
            arguments = _parser().parse_args([words[0], *shlex.split(from_make), *words[1:]])
        _run(arguments)
    except (CompendiumError, ValueError, OSError) as error:
        _log(f"epilib: {as_flags(error)}", sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        _log("epilib: interrupted. What had not finished is as it was before.", sys.stderr)
        return _INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main())
