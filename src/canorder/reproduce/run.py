"""One run: work in a temporary folder, and move the files into place only if all went well."""

import json
import platform
import shutil
import signal
import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat
import typst

from canorder._support.log import log
from canorder.compendium.results import RESULTS, write_json
from canorder.compendium.settings import Settings
from canorder.compendium.verdicts import gather
from canorder.reproduce import ownership
from canorder.reproduce.execute import NotebookFailed, execute
from canorder.reproduce.ownership import CLAIMS, RECORD, REPORT, SETTINGS
from canorder.reproduce.parameters import folder_name, taken_by
from canorder.reproduce.publish import hold, publish

VERDICTS = "12_verdicts.ipynb"
_PACKAGE = Path(__file__).resolve().parents[1]
_REPORT_SOURCE = Path("paper", "report.typ")


def _is_checkout(folder: Path) -> bool:
    return (folder / "src" / "canorder").is_dir() and (folder / _REPORT_SOURCE).is_file()


def _places(changed: dict[str, Any], out: Path | None) -> tuple[Path, Path]:
    """Where the notebooks come from, and where the run goes."""
    here = Path.cwd()
    checkout = next(filter(_is_checkout, [here, *here.parents]), None)
    bundled = _PACKAGE / "bundled"
    source = checkout or (bundled if bundled.is_dir() else _PACKAGE.parents[1])
    if out is None and changed:
        out = (checkout or here) / "runs" / folder_name(changed)
    out = (out or checkout or here / "canorder-output").resolve()
    if changed and _is_checkout(out):
        raise ValueError(
            "a run with changed parameters must not overwrite the committed results; "
            "leave out --out, or name another folder"
        )
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out {out} is a file, not a folder")
    return source.resolve(), out


def _select(notebooks: list[Path], only: Sequence[str] | None) -> list[Path]:
    def matches(word: str, notebook: Path) -> bool:
        number, _, name = notebook.stem.partition("_")
        return Path(word).stem.zfill(2) in (number, name, notebook.stem)

    for word in only or []:
        if not any(matches(word, notebook) for notebook in notebooks):
            names = ", ".join(notebook.stem for notebook in notebooks)
            raise ValueError(f"no notebook {word!r}; the notebooks are {names}")
    return [n for n in notebooks if not only or any(matches(word, n) for word in only)]


def _waits_for(notebook: Path, other: Path) -> bool:
    """The notebook of verdicts gathers those of notebook 01 up to itself."""
    return notebook.name == VERDICTS and "01" <= other.name < VERDICTS


def _refuse_to_mix(out: Path, staying: list[Path], changed: dict[str, Any]) -> None:
    """The files of an earlier run may stay only if they are for the same parameters."""
    earlier = ownership.read_record(out, SETTINGS).get("changed", changed)
    if earlier != changed and any((out / file).exists() for file in staying):
        raise ValueError(
            f"{out} holds results for other parameters ({folder_name(earlier) or 'the defaults'}), "
            "and replacing only some would mix the two; name another folder with --out"
        )


def _up_to_figures(notebook: Path) -> nbformat.NotebookNode:
    """The notebook as far as its last cell that draws one of the paper's figures, if any does."""
    book = nbformat.read(notebook, as_version=4)
    while book.cells and "paper-figure" not in book.cells[-1].metadata.get("tags", []):
        book.cells.pop()
    return book


def _is_current(notebook: Path, source: Path, out: Path) -> bool:
    """Whether the results in `out` came from the code that the notebook has today."""
    if not ownership.fingerprint(out / notebook):
        return False
    today, then = (ownership.cell_texts(folder / notebook, ["code"]) for folder in (source, out))
    return today == then


def _copy(files: Iterable[Path], origin: Path, stage: Path) -> None:
    """Copy contents but not permissions, which are read-only in some installs."""
    for file in files:
        (stage / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(origin / file, stage / file)


def _build_report(source: Path, stage: Path) -> None:
    shutil.copyfile(source / _REPORT_SOURCE, stage / _REPORT_SOURCE)
    try:
        typst.compile(stage / _REPORT_SOURCE, stage / REPORT, root=stage, ignore_system_fonts=True)
    except RuntimeError as error:
        raise NotebookFailed(f"{_REPORT_SOURCE}: {error}\nEarlier results are unchanged.") from None


def _write_settings(stage: Path, changed: dict[str, Any]) -> None:
    """The parameters go with the results, where the report reads them."""
    settings = {"changed": changed, "parameters": asdict(Settings(**changed))}
    (stage / SETTINGS).write_text(json.dumps(settings, indent=2) + "\n", newline="\n")


def _write_record(
    stage: Path, changed: dict[str, Any], chosen: list[Path], files: dict[Path, str | None]
) -> None:
    """What differs between machines goes apart from the results, where git ignores it."""
    record = {
        "format": ownership.FORMAT,
        "notebooks": [notebook.name for notebook in chosen],
        "parameters": asdict(Settings(**changed)),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "versions": dict(sorted((d.name, d.version) for d in distributions() if d.name)),
        "files": {file.as_posix(): files[file] for file in sorted(files) if file != RECORD},
    }
    write_json(stage / RECORD, record)


def _summary(out: Path, files: Collection[Path], to_rerun: list[Path]) -> str:
    notebooks, figures = ([f.stem for f in files if f.suffix == end] for end in (".ipynb", ".png"))
    report, advice = "the replication report", ""
    if REPORT not in files:
        report = "not rebuilt: the earlier one is kept" if (out / REPORT).exists() else "not built"
    if notebooks and to_rerun:
        advice = (
            "\nA new report needs results from today's version of every notebook. For those that "
            "this folder lacks,\nrepeat the command with --only "
        ) + " ".join(notebook.name[:2] for notebook in to_rerun)
    return (
        f"Wrote in {out}:\n"
        f"  notebooks/        {', '.join(notebooks) or 'none'}\n"
        f"  figures/          {', '.join(figures) + ' (.png and .pdf)' if figures else 'none'}\n"
        f"  paper/results/    {sum(RESULTS in file.parents for file in files)} files of numbers\n"
        f"  paper/report.pdf  {report}\n"
        f"  run.json          versions, parameters and seed{advice}"
    )


def _publish_or_rescue(files: list[Path], stage: Path, out: Path) -> None:
    """On Windows, a file that is open in another program cannot be replaced."""
    try:
        publish(files, stage, out)
    except OSError as error:
        rescue = out / stage.name.replace(".canorder", "finished")
        for file in files:  # those that were moved already are about to be taken back
            _copy([file], stage if (stage / file).exists() else out, rescue)
        raise OSError(
            f"{error}. Is it open in another program? The finished run is in {rescue} instead"
        ) from None


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """Clean up after SIGTERM and SIGHUP as after Ctrl-C. One that is ignored (nohup) stays so."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    stops = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
    stops = [each for each in stops if in_main_thread and signal.getsignal(each) == signal.SIG_DFL]
    for each in stops:
        signal.signal(each, signal.default_int_handler)
    try:
        yield
    finally:
        for each in stops:
            signal.signal(each, signal.SIG_DFL)


def reproduce(
    changed: dict[str, Any],
    out: Path | None,
    only: Sequence[str] | None,
    figures_only: bool = False,
) -> str:
    """Run the notebooks with the `changed` parameters, and say what was written.

    With `figures_only`, each runs as far as its last figure of the paper, and is not itself kept.
    """
    source, out = _places(changed, out)
    inputs = ownership.inputs_in(source)  # these and all later files are relative paths
    notebooks = [file for file in inputs if file.parent.name == "notebooks"]
    offered = [n for n in notebooks if not figures_only or _up_to_figures(source / n).cells]
    chosen = _select(offered, only)
    others = [notebook for notebook in notebooks if notebook not in chosen]
    stored = [] if figures_only else [file for file in inputs if file not in others]
    staying = [notebook for notebook in notebooks if notebook not in stored]
    values = {n: {k: v for k, v in changed.items() if k in taken_by(source / n)} for n in chosen}
    for name in sorted(set(changed).difference(*values.values())):
        log.warning("none of the chosen notebooks takes %s", name)

    with _signals_as_interrupts(), hold(out) as stage:
        owned = ownership.owned_files(out, source)
        _refuse_to_mix(out, staying + ownership.likely_outputs(source / n for n in others), changed)
        kept = [n for n in staying if (out / n).exists() and (out / SETTINGS).exists()]
        to_rerun = [n for n in staying if n not in kept or not _is_current(n, source, out)]
        report = [] if to_rerun or figures_only else [REPORT]
        _copy([*stored, *chosen], source, stage)
        for notebook in chosen if figures_only else []:
            nbformat.write(_up_to_figures(source / notebook), stage / notebook)
        expected = ownership.likely_outputs(stage / notebook for notebook in chosen)
        expected += [*stored, *report, SETTINGS, CLAIMS, RECORD]
        ownership.check_replaceable(expected, out, owned, stage)

        _copy(ownership.outputs_in(out) if kept else [], out, stage)
        copied = {file: (stage / file).stat().st_mtime_ns for file in ownership.outputs_in(stage)}
        (stage / RESULTS).mkdir(parents=True, exist_ok=True)
        execute(stage, {stage / notebook: own for notebook, own in values.items()}, _waits_for)
        if not figures_only:
            write_json(stage / CLAIMS, gather(stage / RESULTS))
        _write_settings(stage, changed)
        if report:
            _build_report(source, stage)

        made = ownership.outputs_in(stage)
        made = [file for file in made if copied.get(file) != (stage / file).stat().st_mtime_ns]
        files = {file: ownership.fingerprint(stage / file) for file in [*stored, *made, *report]}
        _write_record(stage, changed, chosen, owned | files)
        # Again, for files that were edited meanwhile or whose names could not be foreseen.
        ownership.check_replaceable([*files, RECORD], out, owned, stage)
        _publish_or_rescue([*files, RECORD], stage, out)
    return _summary(out, files, to_rerun)
