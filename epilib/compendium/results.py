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
from epilib.compendium.claims import EDGE_NOTE, Claim, Finding, judge, on_the_edge
from epilib.compendium.grid import turns_on
from epilib.compendium.prose import rounded, say, show_table
from epilib.compendium.store import FINDINGS, MANIFEST
from epilib.plots import style

INTERVAL_COLUMNS = ["parameter", "estimate", "low", "high", "method"]


class Results:
    """The files of one notebook. Making one also sets the figure style.

    Parameters
    ----------
    notebook : str
        The notebook's name, such as "01_sir_belarus".
    output_dir : str
        The folder that receives its figures, tables, claims and findings.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder, plt.rc_context():
    ...     results = Results("10_mine", folder)
    ...     results.table("sizes", pd.DataFrame({"cases": [1500]}), "The final sizes")
    ...     Path(folder, "sizes.csv").read_text().split()
    ['cases', '1500']
    """

    def __init__(self, notebook: str, output_dir: str) -> None:
        refuse_unknown_parameters(getattr(get_ipython(), "user_ns", {}).get("In", []))
        style.use()
        self.notebook = notebook
        self.folder = Path(str(output_dir))
        self.folder.mkdir(parents=True, exist_ok=True)
        self._claims: dict[str, Claim] = {}
        self._findings: dict[str, Finding] = {}
        self._files: dict[str, dict[str, Any]] = {}

    def table(
        self, name: str, numbers: pd.DataFrame, title: str, decimals: int | None = None
    ) -> None:
        """Save a table, without showing it.

        Parameters
        ----------
        name : str
            The file's name, without `.csv`.
        numbers : DataFrame
            The table, which is saved to 8 digits. Its index is kept if it is named.
        title : str
            What the table holds.
        decimals : int, optional
            Round to this many, where more would not repeat on another processor.
        """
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

        Parameters
        ----------
        name : str
            The files' name, without a suffix. `figN_` at its start marks the paper's figure N.
        figure : Figure
            The drawing, which is then closed.
        numbers : DataFrame
            What the figure plots. `epilib verify` compares these, and not the image.
        title, alt : str
            The title, and the text for a reader who cannot see the image.
        decimals : int, optional
            As for `table`.
        chart : dict, optional
            A Vega-Lite chart from `sliders`, which a viewer that runs scripts shows instead.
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
        """Judge a paper's claim, show the verdict, and save it in `claims.csv`.

        Parameters
        ----------
        id : str
            The claim's name, which is also its anchor in the notebook.
        source, claim, printed : str
            Where the paper says it, what it says in our words, and its value as transcribed.
        rule : str
            Our test of the claim.
        recomputed : float or None
            Our number. One that is not finite is saved as empty, and the note should say why.
        measure : str
            What `recomputed` is, with its unit.
        holds : bool, array or Series
            The rule's outcome, with one entry for each setting of a grid. A Series that is
            indexed by the choices, as `grid.sweep` gives, also shows which choice matters most.
        note : str
            One or two sentences on what else a reader needs.
        holds_if_corrected, valid_fits
            As for `claims.judge`.
        """
        verdict, share = judge(holds, holds_if_corrected, valid_fits)
        testable = verdict != "not testable"
        if share is not None:
            edge = EDGE_NOTE if testable and on_the_edge(holds) else ""
            note = f"Holds on {share:.0%} of the {np.size(holds)} settings.{edge} {note}"
        number = float(recomputed) if recomputed is not None and math.isfinite(recomputed) else None
        self._claims[id] = Claim(
            id=id,
            notebook=self.notebook,
            source=source,
            claim=claim,
            printed=str(printed),
            recomputed=number,
            rule=rule,
            share=share,
            verdict=verdict,
            note=note,
            turns_on=turns_on(holds) if testable else "",
            measure=measure,
        )
        path = self.folder / "claims.csv"
        self._claim_table().to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
        self.record(path.name, "The verdict on each claim")
        say(_claim_box(self._claims[id]), restates_claims=True)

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

        Parameters
        ----------
        id : str
            The finding's name, which is also its anchor in the notebook.
        finding, control : str
            What we found, and the plainer method that could have refuted it.
        measure : str
            What `value` and `control_value` are, with their unit.
        value, control_value : float
            The measure of our result, and that of the control.
        holds : bool
            Computed by the notebook. It is False where the control does as well.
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
        table = claims[["id", "claim", "printed"]].copy()
        table["recomputed"] = list(map(_with_measure, claims.recomputed, claims.measure))
        table["verdict"] = "**" + claims.verdict + "**"
        if (sensitive := claims.verdict == "sensitive").any():
            table["depends most on"] = claims.turns_on.where(sensitive, "")
        show_table(table, restates_claims=True)

    def intervals(self, table: pd.DataFrame) -> None:
        """Save and show the 95% intervals of what the notebook fits.

        An end that the data do not bound is infinite. `parameter` may be a column or the index.
        """
        table = table.reset_index()
        if missing := [column for column in INTERVAL_COLUMNS if column not in table]:
            raise ValueError(f"the table of intervals lacks the columns {missing}")
        table = table[INTERVAL_COLUMNS].copy()
        numbers = ["estimate", "low", "high"]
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


def _with_measure(number: float, measure: str) -> str:
    return f"{rounded(number)} ({measure})" if measure and pd.notna(number) else rounded(number)


def _claim_box(claim: Claim) -> str:
    """A claim as a Markdown quotation, with the anchor that links to it use."""
    anchor = f'<a id="{claim.id}"></a>'
    verdict = f"**{claim.verdict.capitalize()}**"
    paragraphs = [
        f"{anchor}{verdict} (`{claim.id}`, {claim.source}): {claim.claim}.",
        f"*Rule:* {claim.rule}. {claim.note}",
    ]
    if claim.measure and claim.recomputed is not None:
        paragraphs.append(f"*Recomputed:* {_with_measure(claim.recomputed, claim.measure)}.")
    if claim.turns_on:
        paragraphs.append(f"*Depends most on* {claim.turns_on}.")
    return "\n>\n".join(f"> {paragraph}" for paragraph in paragraphs)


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
            known = _assigned(defaults)
            given = _assigned(injected)
            if unknown := sorted(given - known):
                raise ValueError(
                    f"this notebook has no parameter {', '.join(unknown)}; "
                    f"it has {', '.join(sorted(known))}"
                )


def _assigned(code: str) -> set[str]:
    names = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}
