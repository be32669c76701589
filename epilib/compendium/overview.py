"""The other notebooks' stored results, as the overview shows them.

A folder may hold the results of only some notebooks. What is missing is named, and is no error.
"""

from base64 import b64encode
from pathlib import Path

import pandas as pd
from IPython.display import display

from epilib.compendium import store
from epilib.compendium.claims import VERDICTS
from epilib.compendium.prose import rounded, say


class StoredResults:
    """The claims, findings, tables and figures in a compendium's `figures` folder."""

    def __init__(self, figures_dir: str) -> None:
        self.folder = Path(figures_dir)
        self.claims = self._rows(store.CLAIMS)
        self.findings = self._rows(store.FINDINGS)
        if not self.claims:
            raise FileNotFoundError(
                f"{self.folder} holds no claims: run a notebook from 01 to 06 first"
            )

    def verdict_counts(self) -> pd.DataFrame:
        """The number of claims with each verdict, in one row for each notebook."""
        claims = pd.DataFrame(self.claims.values())
        counts = pd.crosstab(claims.notebook, claims.verdict)
        return counts.reindex(columns=list(VERDICTS), fill_value=0)

    def title(self, notebook: str) -> str:
        """The notebook's first heading, or its name if the notebook is not beside the figures."""
        path = self.folder.parent / "notebooks" / f"{notebook}.ipynb"
        return store.title_of(path) if path.is_file() else notebook

    def table(self, name: str) -> pd.DataFrame | None:
        """A table such as "03_delay_model/errors", indexed by its first column; or None."""
        path = self.folder / f"{name}.csv"
        return pd.read_csv(path, index_col=0) if self._is_there(path) else None

    def show_figure(self, name: str, alt: str) -> None:
        """Show a figure such as "01_sir_belarus/fig4_sir", with its alternative text."""
        path = self.folder / f"{name}.png"
        if self._is_there(path):
            shown = {"image/png": b64encode(path.read_bytes()).decode(), "text/plain": alt}
            display(shown, raw=True, metadata={"image/png": {"alt": alt}})

    def show_claims(self, *ids: str) -> None:
        """List these claims with their verdicts, each linked to the cell that judges it."""
        lines = [_claim_line(self.claims[id]) if id in self.claims else _absent(id) for id in ids]
        say("\n".join(lines), restates_claims=True)

    def show_findings(self, *ids: str) -> None:
        """List these findings with their controls, each linked to the cell that computes it."""
        rows = self.findings
        say("\n".join(_finding_line(rows[id]) if id in rows else _absent(id) for id in ids))

    def _rows(self, table: str) -> dict[str, dict[str, str]]:
        paths = sorted(self.folder.glob(f"[0-9][0-9]_*/{table}"))
        return {row["id"]: row for path in paths for row in store.read_rows(path)}

    def _is_there(self, path: Path) -> bool:
        if not path.is_file():
            say(f"*Run notebook `{path.parent.name}` to see `{path.name}` here.*")
        return path.is_file()


def _link(row: dict[str, str]) -> str:
    return f"[{row['id']}]({row['notebook']}.ipynb#{row['id']})"


def _absent(id: str) -> str:
    return f"- *Run the other notebooks to see `{id}` here.*"


def _claim_line(claim: dict[str, str]) -> str:
    verdict = f"**{claim['verdict'].capitalize()}**"
    if claim["share"]:
        verdict += f" (holds on {float(claim['share']):.0%} of the settings)"
    return f"- {verdict}: {claim['claim']} ({_link(claim)})."


def _finding_line(finding: dict[str, str]) -> str:
    outcome = "Holds" if finding["holds"] == "True" else "Not supported"
    value = rounded(float(finding["value"]))
    control_value = rounded(float(finding["control_value"]))
    return (
        f"- **{outcome}**: {finding['finding']} ({_link(finding)}).\n"
        f"    - Measure: {finding['measure']}.\n"
        f"    - The result is **{value}**. The control is {finding['control']}, and "
        f"gives **{control_value}**."
    )
