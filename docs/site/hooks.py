"""MkDocs hooks. The pages are written to be read in the repository too, and these adapt them to the site."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

import wardroute

ROOT = Path(__file__).parents[2]
MATHEMATICS = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def on_files(files: Files, config: Any) -> Files:
    """The README is the first page, and the docstrings make the last."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    entries = "".join(map(_entry, sorted(wardroute.__all__, key=_functions_first)))
    pages = {
        "index.md": readme.replace("](docs/", "]("),
        "signatures.md": "# Signatures\n\nEvery name that `import wardroute` offers, from its docstring. "
        f"[The Python API](api.md) is the overview.\n\n{entries}",
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def _functions_first(name: str) -> tuple[bool, str]:
    return name[0].isupper(), name


def _entry(name: str) -> str:
    # A task has its data from a base class that is not public.
    options = "    options:\n      inherited_members: true\n" if name == "Task" else ""
    return f"::: {getattr(wardroute, name).__module__}.{name}\n{options}\n"


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = re.sub(r"(?ms)^```math\n(.*?)^```$", r"$$\n\1$$", markdown)
    return markdown.replace("```text output", "```text").replace("```console", "```sh")


def on_page_content(content: str, **_: Any) -> str:
    """Browsers set MathML themselves, so the site loads nothing from the network."""

    def as_mathml(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return MATHEMATICS.sub(as_mathml, content)
