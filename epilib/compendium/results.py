"""Where a notebook puts what it makes: figures with their numbers, tables and claims."""

import ast
import base64
import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from epilib.compendium import VEGA_LITE
from epilib.compendium.claims import Claim, Finding, judge, on_the_edge
from epilib.compendium.grid import turns_on
from epilib.compendium.prose import rounded, say, show_table
from epilib.compendium.store import FINDINGS, MANIFEST
from epilib.plots import style

INTERVAL_COLUMNS = ["parameter", "estimate", "low", "high", "method"]


class Results:
    """The files of one notebook. Making one also sets the figure style."""

    def __init__(self, notebook: str, output_dir: str) -> None:
        refuse_unknown_parameters(getattr(get_ipython(), "user_ns", {}).get("In", []))
        style.use()
        self.notebook, self.folder = notebook, Path(str(output_dir))
        self.folder.mkdir(parents=True, exist_ok=True)
        self._claims: dict[str, Claim] = {}
        self._findings: dict[str, Finding] = {}
        self._files: dict[str, dict[str, Any]] = {}

    def table(
        self, name: str, numbers: pd.DataFrame, title: str, decimals: int | None = None
    ) -> None:
        """Save `name.csv` to 8 digits, or to `decimals` where more would not repeat elsewhere."""
        numbers = numbers.reset_index(drop=not any(numbers.index.names))
        for column in numbers.select_dtypes(float) if decimals is not None else []:
            numbers[column] = numbers[column].round(decimals) + 0.0  # no negative zero
        path = self.folder / f"{name}.csv"
        numbers.to_csv(path, index=False, float_format="%.8g", lineterminator="\n")
        self.record(path.name, title, **({} if decimals is None else {"decimals": decimals}))

    def figure(
        self,
        name: str,
        figure: Figure,
        numbers: pd.DataFrame,
        *,
        title: str,
        alt: str,
        decimals: int | None = None,
        chart: dict[str, Any] | None = None,
    ) -> None:
        """Title the figure, save it as PNG and PDF with the numbers it plots, and show it.

        A viewer that runs scripts shows the Vega-Lite `chart` in its place: see `sliders`.
        """
        figure.suptitle(title, x=0.01, ha="left")
        style.finish(figure)
        png = self.folder / f"{name}.png"
        _save(figure, png)
        plt.close(figure)
        self.record(png.name, title)
        self.table(name, numbers, f"The numbers in {png.name}", decimals)
        image = base64.b64encode(png.read_bytes()).decode()
        shown: dict[str, Any] = {"image/png": image, "text/plain": alt}
        about: dict[str, Any] = {"image/png": {"alt": alt}}
        if chart:
            shown[VEGA_LITE] = chart
            about[VEGA_LITE] = {"embed_options": {"actions": False, "renderer": "svg"}}
        display(shown, raw=True, metadata=about)

    def claim(
        self,
        id: str,
        *,
        source: str,
        claim: str,
        rule: str,
        recomputed: float | None,
        holds: ArrayLike,
        note: str,
        printed: object = "",
        holds_if_corrected: bool = False,
        valid_fits: int | None = None,
        measure: str = "",
    ) -> None:
        """Judge a claim, show the verdict and save it. For a grid, `holds` has one entry a setting.

        If `holds` is a Series indexed by the named choices, as `grid.sweep` gives, the claim also
        records the choice that it turns on. A `recomputed` that is not finite is saved as empty:
        the note should say why.
        """
        verdict, share = judge(holds, holds_if_corrected, valid_fits)
        testable = verdict != "not testable"
        if share is not None:
            edge = " One setting could tip the verdict." if testable and on_the_edge(holds) else ""
            note = f"Holds on {share:.0%} of the {np.size(holds)} settings.{edge} {note}"
        number = float(recomputed) if recomputed is not None and math.isfinite(recomputed) else None
        choice = turns_on(holds) if testable else ""
        stated = id, self.notebook, source, claim, str(printed)
        self._claims[id] = Claim(*stated, number, rule, share, verdict, note, choice, measure)
        path = self.folder / "claims.csv"
        self._claim_table().to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
        self.record(path.name, "The verdict on each claim")
        say(
            f'> <a id="{id}"></a>**{verdict.capitalize()}** (`{id}`, {source}): {claim}.\n>\n'
            f"> *Rule:* {rule}. {note}" + f"\n>\n> *Turns on* {choice}." * bool(choice)
        )

    def finding(
        self,
        id: str,
        *,
        finding: str,
        measure: str,
        value: float,
        control: str,
        control_value: float,
        holds: bool,
    ) -> None:
        """Show a finding of our own beside its control, and save it in `findings.csv`.

        `value` and `control_value` are the same `measure`, of our result and of the `control`.
        `holds` is computed by the notebook, and is False where the control does as well.
        """
        if not isinstance(holds, bool | np.bool_):
            raise ValueError(f"holds must be True or False, not {holds!r}")
        if math.isnan(value) or math.isnan(control_value):
            raise ValueError(f"the finding {id} needs a value, and a value for its control")
        self._findings[id] = Finding(
            id=id,
            notebook=self.notebook,
            finding=finding,
            measure=measure,
            value=float(value),
            control=control,
            control_value=float(control_value),
            holds=bool(holds),
        )
        table = pd.DataFrame(map(asdict, self._findings.values()))
        table.to_csv(self.folder / FINDINGS, index=False, float_format="%.6g", lineterminator="\n")
        self.record(FINDINGS, "Our own findings, each beside its control")
        outcome = "Our finding holds" if holds else "Our finding does not survive its control"
        say(
            f'> <a id="{id}"></a>**{outcome}** (`{id}`): {finding}.\n>\n'
            f"> *Measure:* {measure}. *Result:* {rounded(value)}.\n>\n"
            f"> *Control:* {control}. *Its result:* {rounded(control_value)}."
        )

    def show_verdicts(self) -> None:
        """Show this notebook's claims so far."""
        claims = self._claim_table()
        table = claims[["id", "claim", "printed"]].assign(
            recomputed=claims.recomputed.map(rounded), verdict="**" + claims.verdict + "**"
        )
        if (sensitive := claims.verdict == "sensitive").any():
            table["turns on"] = claims.turns_on.where(sensitive, "")
        show_table(table)

    def intervals(self, table: pd.DataFrame) -> None:
        """Save and show the 95% intervals of what the notebook fits.

        An end that the data do not bound is infinite. `parameter` may be a column or the index.
        """
        table = table.reset_index()
        if missing := [column for column in INTERVAL_COLUMNS if column not in table]:
            raise ValueError(f"the table of intervals lacks the columns {missing}")
        table, numbers = table[INTERVAL_COLUMNS].copy(), ["estimate", "low", "high"]
        if not ((table.low <= table.estimate) & (table.estimate <= table.high)).all():
            raise ValueError("each estimate must lie in its interval: leave out a failed fit")
        path = self.folder / "intervals.csv"
        table.to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
        self.record(path.name, "The 95% intervals of what is fitted")
        table[numbers] = table[numbers].map(rounded)
        show_table(table)

    def record(self, file: str, title: str, **details: Any) -> None:
        """Describe a file of this notebook's folder in the manifest."""
        self._files[file] = {"title": title, **details}
        (self.folder / MANIFEST).write_text(json.dumps(self._files), encoding="utf-8")

    def _claim_table(self) -> pd.DataFrame:
        table = pd.DataFrame(map(asdict, self._claims.values()))
        return table.astype({"recomputed": float, "share": float})


def _save(figure: Figure, png: Path) -> None:
    """The layout is solved once and taken off: with any layout engine, a saving draws twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(png, metadata={"Software": None})
        figure.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})


def refuse_unknown_parameters(cells: list[str]) -> None:
    """papermill only warns of a misspelt parameter. Its cell follows that of the defaults."""
    for defaults, injected in zip(cells, cells[1:], strict=False):
        if injected.startswith("# Parameters\n"):
            known, given = _assigned(defaults), _assigned(injected)
            if unknown := sorted(given - known):
                raise ValueError(
                    f"this notebook has no parameter {', '.join(unknown)}; "
                    f"it has {', '.join(sorted(known))}"
                )


def _assigned(code: str) -> set[str]:
    names = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}
