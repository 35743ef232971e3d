"""The one list of findings, which the README, the report and notebook 12 all show."""

import tomllib
from pathlib import Path

FILE = Path(__file__).with_name("findings.toml")


def as_markdown(folder: str = "") -> str:
    """A numbered list. Its links lead to the notebooks in `folder`."""
    entries = []
    for number, finding in enumerate(tomllib.loads(FILE.read_text("utf-8"))["finding"], start=1):
        links = [f"[{name[:2]}]({folder}{name}.ipynb)" for name in finding["evidence"]]
        noun = "notebook" if len(links) == 1 else "notebooks"
        evidence = f"(Evidence: {noun} {', '.join(links)}.)"
        entries.append(f"{number}. **{finding['headline']}** {finding['text']} {evidence}")
    return "\n".join(entries)
