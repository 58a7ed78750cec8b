"""An executed notebook as Markdown, without its code."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from calc.display.page import plain

_FIGURE = re.compile(r'<img src="data:image/svg\+xml;base64,([^"]*)"[^>]*>')
_PICTURES = ("image/svg+xml", "image/png", "image/jpeg")


def manuscript(notebook: Any, keep_html: bool) -> str:
    """Prose and outputs in order. Pictures are inline, and HTML outputs are kept only if asked."""
    blocks = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            blocks.append(_prose(cell.source, cell.get("attachments", {})))
        for output in cell.get("outputs", ()):
            blocks += _output(output, keep_html)
    return "\n\n".join(blocks)


def _prose(markdown: str, attachments: dict[str, Any]) -> str:
    """With attached pictures inline, and with links to other chapters as plain words."""
    for name, data in attachments.items():
        for kind, payload in data.items():
            markdown = markdown.replace(f"attachment:{name}", f"data:{kind};base64,{payload}")
    markdown = re.sub(r"(?<!\\)!\[([^\]]*)\]\((?!data:)[^)]*\)", r"\1", markdown)
    markdown = re.sub(r"(?<![\\!])\[([^\]]*)\]\((?!https?:)[^)]*\)", r"\1", markdown)
    # CommonMark would read a line of a formula that starts with + or − as a list.
    return re.sub(
        r"(?<!\\)\$\$(.+?)\$\$", lambda m: f"$${' '.join(m[1].split())}$$", markdown, flags=re.S
    )


def _output(output: Any, keep_html: bool) -> Iterator[str]:
    data = output.get("data", {})
    picture = next((kind for kind in _PICTURES if kind in data), None)
    if "text/markdown" in data:
        yield _prose(data["text/markdown"], {})
    elif figure := _FIGURE.fullmatch(data.get("text/html", "")):
        yield f"![{plain(data['text/plain'])}](data:image/svg+xml;base64,{figure[1]})"
    elif picture:
        encoded = (
            base64.b64encode(data[picture].encode()).decode() if "svg" in picture else data[picture]
        )
        yield f"![Figure](data:{picture};base64,{''.join(encoded.split())})"
    elif "text/latex" in data:
        yield f"$${' '.join(data['text/latex'].strip().strip('$').split())}$$"
    elif "application/vnd.jupyter.widget-view+json" in data:
        return
    elif keep_html and "text/html" in data:
        yield _fenced(data["text/html"], "{=html}")
    elif text := output.get("text") or data.get("text/plain"):
        yield _fenced(re.sub(r"\x1b\[[\d;]*m", "", text))


def _fenced(text: str, kind: str = "") -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{kind}\n{text.rstrip()}\n{fence}"
