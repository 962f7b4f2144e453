"""Builds the site from README.md, docs/ and the notebooks' stored outputs, with Quarto or else smalldocs."""

import argparse
import inspect
import json
import re
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

import hfvol as hf

ROOT = Path(__file__).resolve().parents[1]
Cell = dict[str, Any]


def _text(cell: Cell) -> str:
    return "".join(cell["source"])


def _markdown(text: str, kind: str = "markdown") -> Cell:
    return {"cell_type": kind, "metadata": {}, "source": text.splitlines(keepends=True)}


def _exported(cell: Cell) -> bool:
    return cell["cell_type"] == "code" and _text(cell).startswith("#| export")


def _plumbing(cell: Cell) -> bool:
    """The module's name and its imports, which a reader does not need."""
    return cell["cell_type"] == "code" and bool(
        re.match(r"#\| (default_exp|hide)|#\| exporti?\n(from|import) ", _text(cell))
        and not re.search(r"^(def|class) ", _text(cell), re.MULTILINE)
    )


def _folded(cell: Cell) -> Cell:
    """An example cell that only imports is folded away."""
    if cell["cell_type"] == "code" and not re.search(r"^(?!from |import |[ )]|$)", _text(cell), re.MULTILINE):
        return cell | {
            "source": ["#| code-fold: true\n", "#| code-summary: Imports for the examples\n", _text(cell)]
        }
    return cell


def _front_matter(text: str) -> tuple[str, str]:
    """Turns a leading `# Title` and `> summary` into front matter; gives that and the remaining text."""
    head = re.match(r"# (.+)\n*(?:> (.+))?", text)
    if head is None:
        raise ValueError(f"a page must start with '# Title', not {text[:40]!r}")
    fields = {"title": head[1]} | ({"description": head[2]} if head[2] else {})
    return f"---\n{yaml.safe_dump(fields, allow_unicode=True, width=1000)}---\n\n", text[head.end() :]


def paired(cells: list[Cell]) -> list[Cell]:
    """Sets each run of exported cells beside the text just above it, back to the last heading."""
    out: list[Cell] = []
    for exported, run in groupby((cell for cell in cells if not _plumbing(cell)), _exported):
        if not exported:
            out += map(_folded, run)
            continue
        code = "\n\n\n".join(_text(cell).split("\n", 1)[1] for cell in run)
        source = f"::: {{.source}}\n````python\n{code}\n````\n:::"
        above = _text(out.pop()) if out and out[-1]["cell_type"] == "markdown" else ""
        cut = max((heading.end() for heading in re.finditer(r"^#{2,} .*$", above, re.MULTILINE)), default=0)
        if above[cut:].strip():
            source = f":::: {{.pair}}\n::: {{.derivation}}\n{above[cut:].strip()}\n:::\n\n{source}\n::::"
        out.append(_markdown(f"{above[:cut]}\n\n{source}"))
    return out


def _notebook_page(path: Path) -> str:
    notebook = json.loads(path.read_text(encoding="utf-8"))
    first, *cells = notebook["cells"]
    front, rest = _front_matter(_text(first))
    cells = [_markdown(front, "raw"), *paired([_markdown(rest), *cells])]
    notebook["cells"] = [cell | {"id": f"c{number}"} for number, cell in enumerate(cells)]
    return json.dumps(notebook)


def _call(name: str, thing: Any) -> str:
    """A signature without its annotations and private parameters."""
    if inspect.isclass(thing) and not (hasattr(thing, "fit") or name.endswith("Priors")):
        return name  # a result, which users do not construct
    signature = inspect.signature(thing)
    shown = [p for p in signature.parameters.values() if p.name != "self" and not p.name.startswith("_")]
    plain = [p.replace(annotation=p.empty) for p in shown]
    return f"{name}{signature.replace(parameters=plain, return_annotation=signature.empty)}"


def _entry(name: str, thing: Any) -> str:
    summary, _, details = (inspect.getdoc(thing) or "").partition("\n\n")
    details = re.sub(r"^(\w[\w, ]*): ", lambda m: f"- **{m[1]}**: ", details, flags=re.MULTILINE)
    lines = [f"### {name}"]
    if not (inspect.isclass(thing) and issubclass(thing, Exception)):
        lines.append(f"`{_call(f'hf.{name}', thing)}`")
    lines += [summary, details]
    for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else []:
        ours = getattr(getattr(value, "fget", getattr(value, "func", value)), "__module__", None) or ""
        if not member.startswith("_") and ours.startswith("hfvol") and not inspect.isclass(value):
            label = _call(member, value) if callable(value) else member
            lines.append(f"`.{label}` " + (inspect.getdoc(value) or "").partition("\n\n")[0])
    return "\n\n".join(lines)


def _reference(order: list[str]) -> str:
    """Every public name, under its chapter."""
    chapters: dict[str, list[str]] = {}
    for name in hf.__all__:
        page = "nbs/" + getattr(hf, name).__module__.removeprefix("hfvol.").replace(".", "/") + ".ipynb"
        chapters.setdefault(page, []).append(name)
    parts = ["# Reference\n\n> Every public name, under the chapter that derives it."]
    for page in sorted(chapters, key=order.index):
        title = _text(json.loads((ROOT / page).read_text(encoding="utf-8"))["cells"][0]).splitlines()[0][2:]
        parts += [f"## {title}", f"[Read the chapter.](../{page})"]
        parts += [_entry(name, getattr(hf, name)) for name in chapters[page]]
    return "\n\n".join(parts)


def _complete_sidebar(entries: list[Any], pages: list[str]) -> list[str]:
    """Adds unlisted pages to the section that holds their folder, and gives all pages in reading order."""

    def listed() -> list[str]:
        return [p for entry in entries for p in (entry["contents"] if isinstance(entry, dict) else [entry])]

    sections = [entry["contents"] for entry in entries if isinstance(entry, dict)]
    for page in sorted(set(pages) - set(listed())):
        homes = (s for s in sections if any(Path(p).parent == Path(page).parent for p in s))
        next(homes, entries).append(page)
    return listed()


def stage(folder: Path) -> None:
    """Lays the pages out in `folder` as they lie in the project, so that links work in both."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs", folder / "docs", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    shutil.copy(ROOT / "README.md", folder / "index.md")
    for path in ROOT.glob("nbs/**/*.ipynb"):
        if ".ipynb_checkpoints" not in path.parts:
            page = folder / path.relative_to(ROOT)
            page.parent.mkdir(parents=True, exist_ok=True)
            page.write_text(_notebook_page(path), encoding="utf-8")
    config = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    pages = [p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.suffix in (".md", ".ipynb")]
    order = _complete_sidebar(config["website"]["sidebar"]["contents"], pages)
    (folder / "_quarto.yml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    (folder / "docs/reference.md").write_text(_reference(order), encoding="utf-8")
    for page in folder.rglob("*.md"):
        page.write_text("".join(_front_matter(page.read_text(encoding="utf-8"))), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT, help="where to put _proc/ and _site/")
    parser.add_argument("--renderer", choices=["quarto", "smalldocs"], help="default: Quarto if installed")
    args = parser.parse_args()
    renderer = args.renderer or ("quarto" if shutil.which("quarto") else "smalldocs")
    staged, site = args.into / "_proc", args.into / "_site"
    stage(staged)
    smalldocs = [str(Path(sys.executable).with_name("smalldocs")), "render", "--strict", "--quiet"]
    subprocess.run(["quarto", "render"] if renderer == "quarto" else smalldocs, cwd=staged, check=True)
    shutil.rmtree(site, ignore_errors=True)
    shutil.move(staged / "_site", site)
    print(f"Built {site / 'index.html'} with {renderer}.")


if __name__ == "__main__":
    main()
