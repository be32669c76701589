"""Write the README's table of verdicts, and codecheck.yml's manifest, from figures/."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

from epilib.compendium import store
from epilib.compendium.claims import VERDICTS


def title(root: Path, name: str) -> str:
    """A notebook's first heading; any other name stays as it is."""
    path = root / "notebooks" / f"{name}.ipynb"
    return store.title_of(path) if path.exists() else name


def verdict_table(root: Path) -> str:
    with open(root / "figures" / store.CLAIMS, encoding="utf-8", newline="") as file:
        claims = list(csv.DictReader(file))
    counts = Counter((c["notebook"], c["verdict"]) for c in claims)
    counts.update((f"**All {len(claims)}**", c["verdict"]) for c in claims)
    rows = [["Notebook", *map(str.capitalize, VERDICTS)], [":--", *["--:"] * len(VERDICTS)]]
    for name in dict.fromkeys(name for name, _ in counts):
        rows.append([title(root, name), *(str(counts[name, v]) for v in VERDICTS)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def manifest(root: Path) -> str:
    files = {
        store.CLAIMS: "The verdict on every claim",
        store.FINDINGS: "Our own findings, each beside its control",
    }
    for folder in sorted((root / "figures").glob("[0-9][0-9]_*")):
        for name, entry in store.read_manifest(folder).items():
            if not name.endswith(".pdf"):
                files[f"{folder.name}/{name}"] = entry.get("title", name)
    return "".join(
        f"  - file: figures/{name}\n    comment: {json.dumps(title, ensure_ascii=False)}\n"
        for name, title in files.items()
    )


def in_step(root: Path) -> dict[Path, str]:
    """The text that each of the two files should have."""
    parts = {
        "README.md": (r"(?<=<!-- verdicts -->\n)(\|.*\n)*", verdict_table(root)),
        "codecheck.yml": (r"(?<=\nmanifest:\n)(  .*\n)*", manifest(root)),
    }
    texts = {}
    for name, (pattern, part) in parts.items():
        text = (root / name).read_text(encoding="utf-8")
        if not (old := re.search(pattern, text)):
            raise SystemExit(f"{name} has lost the line that marks its generated part. Restore it.")
        texts[root / name] = text[: old.start()] + part + text[old.end() :]
    return texts


if __name__ == "__main__":
    for path, text in in_step(Path()).items():
        store.write_text(path, text)
