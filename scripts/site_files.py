"""A hook of MkDocs that brings into the site the files outside docs/ to which pages link.

A link such as `../configs/quickstart.yaml` thus works both in the repository and on the site.
"""

import logging
import os
import re
from collections.abc import Callable
from pathlib import Path

from mkdocs.structure.files import File, Files, InclusionLevel

log = logging.getLogger("mkdocs.files")

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".toml": "toml", ".cff": "yaml", "": "text"}
_LINK = re.compile(r'(\]\(|<img src=")([^)"#:\s]+)(?=[)"#])')
_UNSEARCHED = "---\nsearch: {exclude: true}\n---\n"


def address(path: Path) -> str:
    """Where a file or folder of the repository lies among the site's sources."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = f"repository/{path.relative_to(ROOT).as_posix()}".replace("/.", "/")
    if path.is_dir():
        return f"{name}/index.md"
    return f"{name}.md" if path.suffix in _LANGUAGES else name


def relinked(text: str, path: Path, include: Callable[[Path], None]) -> str:
    """The Markdown of `path`, with its links led to their addresses on the site."""
    folder = path if path.is_dir() else path.parent

    def replace(link: re.Match[str]) -> str:
        target = (folder / link[2]).resolve()
        if not target.exists():
            log.warning("%s links to %s, which does not exist", path.relative_to(ROOT), link[2])
            return link[0]
        if (target / "README.md").is_file():
            target /= "README.md"
        if not target.is_relative_to(DOCS):
            include(target)
        relative = os.path.relpath(address(target), Path(address(path)).parent)
        return link[1] + Path(relative).as_posix()

    return _LINK.sub(replace, text)


def folder_page(folder: Path) -> str:
    """A list of the folder's files, and then the text of those in Markdown, such as tables."""
    paths = sorted(path for path in folder.iterdir() if path.name[0] not in "._")
    listed = [
        f"- [{path.name}]({path.name})" if path.is_file() else f"- {path.name}/"
        for path in paths
        if path.suffix != ".md"
    ]
    shown = [
        f"## {path.stem}\n\n{path.read_text('utf-8').removeprefix('# ')}"
        for path in paths
        if path.suffix == ".md"
    ]
    return "\n\n".join(["\n".join(listed), *shown])


def page_of(path: Path) -> str:
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        return title + folder_page(path)
    text = path.read_text("utf-8")
    if path.suffix == ".md":
        return text if text.startswith("# ") else title + text
    return f"{title}````{_LANGUAGES[path.suffix]}\n{text}\n````"


def on_files(files: Files, config) -> Files:
    def include(path: Path) -> None:
        if files.get_file_from_path(address(path)):
            return
        file = File.generated(
            config, address(path), abs_src_path=str(path), inclusion=InclusionLevel.NOT_IN_NAV
        )
        files.append(file)
        if file.is_documentation_page():
            text = page_of(path)
            is_markdown = path.is_dir() or path.suffix == ".md"
            file.content_string = _UNSEARCHED + (
                relinked(text, path, include) if is_markdown else text
            )

    for page in list(files.documentation_pages()):
        page.content_string = relinked(page.content_string, DOCS / page.src_uri, include)
    return files
