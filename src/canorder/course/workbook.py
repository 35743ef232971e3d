"""Write the student's workbook, from the tagged cells of the notebooks and from the glossary."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

DEFAULT_FOLDER = Path("canorder-course")
_PAGES = "notebooks/0[0-7]_*.ipynb"
_GLOSSARY = "docs/glossary.md"
_END_OF_CORE_TERMS = "\n## Beyond the core route"
_PACKAGE = Path(__file__).resolve().parents[1]
_SOLUTIONS_TITLE = """# Solutions to page {number}

These answer the exercises of [page {number}](../{name}). Run all the cells to see their results."""


def _source() -> Path:
    """The folder that holds the notebooks: inside an installed wheel, or else the checkout."""
    bundled = _PACKAGE / "bundled"
    return bundled if bundled.is_dir() else _PACKAGE.parents[1]


def _cells_tagged(book: NotebookNode, tag: str, glossary: str) -> list[NotebookNode]:
    """Copies of the cells that have this tag, not yet run, with their links led to `glossary`."""
    copies = []
    for cell in book.cells:
        if tag not in cell.metadata.get("tags", []):
            continue
        source = cell.source.replace(f"../{_GLOSSARY}", glossary)
        # The workbook has no parameters, and a student's variable must not be taken for one.
        source = source.replace("Settings.pick(globals())", "Settings()")
        is_code = cell.cell_type == "code"
        new_cell = nbformat.v4.new_code_cell if is_code else nbformat.v4.new_markdown_cell
        copies.append(new_cell(source, id=cell.id, metadata=cell.metadata))
    return copies


def _as_text(cells: list[NotebookNode], original: NotebookNode) -> str:
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=original.metadata)) + "\n"


def _page(book: NotebookNode) -> str:
    return _as_text(_cells_tagged(book, "core", "glossary.md"), book)


def _solutions(book: NotebookNode, name: str) -> str:
    title = _SOLUTIONS_TITLE.format(number=name[:2], name=name)
    cells = [nbformat.v4.new_markdown_cell(title, id="title")]
    for tag in "set-up", "solution":
        cells += _cells_tagged(book, tag, "../glossary.md")
    return _as_text(cells, book)


def _glossary(source: Path) -> str:
    core_terms, _, _ = (source / _GLOSSARY).read_text("utf-8").partition(_END_OF_CORE_TERMS)
    return core_terms.replace("../notebooks/", "")


def contents() -> dict[Path, str]:
    """The text of each file, by its place in the workbook."""
    source = _source()
    files = {Path("glossary.md"): _glossary(source)}
    for notebook in sorted(source.glob(_PAGES)):
        book = nbformat.read(notebook, as_version=4)
        files[Path(notebook.name)] = _page(book)
        files[Path("solutions", notebook.name)] = _solutions(book, notebook.name)
    return files


def _write_if_absent(path: Path, text: str) -> bool:
    """Whether the file was written. A write that fails leaves no half page to be kept later."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("x", encoding="utf-8", newline="\n")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise
    return True


def _refuse_a_wrong_folder(out: Path) -> None:
    for folder in out / "solutions", out, *out.parents:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file, not a folder; name another with --out")
    if any(out.glob("08_*.ipynb")):
        raise ValueError(
            f"{out} holds the full notebooks, whose names the workbook's pages share; "
            "name another folder with --out"
        )


def write_workbook(out: Path | None = None) -> str:
    """Write every file of the workbook that `out` lacks, and say what was done."""
    out = (out or DEFAULT_FOLDER).resolve()
    _refuse_a_wrong_folder(out)
    files = contents()
    written = sum(_write_if_absent(out / place, text) for place, text in files.items())
    lines = [f"Wrote {written} of the workbook's {len(files)} files in {out}."]
    if written < len(files):
        lines.append("The others were there already, and are unchanged.")
        lines.append("For a fresh copy of a page, rename the old one and repeat the command.")
    lines.append("Begin with 00_overview.ipynb, in JupyterLab. The answers are in solutions/.")
    return "\n".join(lines)
