"""MkDocs hooks. The pages link as plain files do, so the site must bring in what lies outside."""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import myobench

ROOT = Path(__file__).parents[1]
FROM_ROOT = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
LINK = re.compile(r"(?<=\]\()(?!\w+:|#)[^)#\s]+")


def _in_site(path: str) -> str:
    """Where a file of the repository lies in the site. Source files are shown as text."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return FROM_ROOT.get(path, f"repository/{path}.txt")


def _resolved(page: str, link: str) -> str:
    return posixpath.normpath(posixpath.join("" if page in FROM_ROOT.values() else "docs", link))


def _reference() -> str:
    homes = (getattr(myobench, name) for name in myobench.__all__ if name != "__version__")
    entries = "\n".join(f"::: {each.__module__}.{each.__name__}" for each in homes)
    return f"# Python reference\n\nEach name is imported from `myobench` itself.\n\n{entries}\n"


def on_files(files: Files, config: Any) -> Files:
    pages = {page: (ROOT / name).read_text("utf-8") for name, page in FROM_ROOT.items()}
    for page, text in (pages | {"reference.md": _reference()}).items():
        files.append(File.generated(config, page, content=text))
    linked = {
        _resolved(page.src_uri, link)
        for page in files.documentation_pages()
        for link in LINK.findall(page.content_string)
    }
    for path in sorted(linked):
        if _in_site(path).startswith("repository/") and (source := ROOT / path).exists():
            listing = (f"{each.name}\n" for each in sorted(source.glob("*.*")))
            content = source.read_bytes() if source.is_file() else "".join(listing)
            files.append(File.generated(config, _in_site(path), content=content))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    return LINK.sub(lambda link: _in_site(_resolved(page.file.src_uri, link[0])), markdown)
