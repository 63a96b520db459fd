"""A stored cell's Markdown, code and output as HTML."""

import re
from html import escape

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def _coloured(code: str) -> str:
    return highlight(code, PythonLexer(), HtmlFormatter(nowrap=True, noclasses=True))


def _fenced(code: str, language: str, _attributes: str) -> str:
    return _coloured(code) if language == "python" else escape(code)


def _for_mathjax(formula: str, options: dict[str, bool]) -> str:
    return rf"\[{escape(formula)}\]" if options["display_mode"] else rf"\({escape(formula)}\)"


MARKDOWN = MarkdownIt("commonmark", {"highlight": _fenced}).enable(["table", "strikethrough"])
MARKDOWN.use(dollarmath_plugin, double_inline=True, allow_labels=False, renderer=_for_mathjax)


def prose(text: str, cell: NotebookNode) -> str:
    """`text` comes from the cell, which holds any pictures that were pasted into it."""
    html = MARKDOWN.render(text)
    for name, bundle in cell.get("attachments", {}).items():
        kind, content = next(iter(bundle.items()))
        html = html.replace(f'"attachment:{name}"', f'"data:{kind};base64,{content}"')
    return html


def code(source: str) -> str:
    return f'<div class="lk-code"><pre>{_coloured(source)}</pre></div>' if source.strip() else ""


def outputs(cell: NotebookNode) -> str:
    alt = cell.metadata.get("alt", "")
    return "".join(f'<div class="lk-output">{_output(one, alt)}</div>' for one in cell.outputs)


def _output(output: NotebookNode, alt: str) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{escape(alt)}">'
    if "text/html" in data:
        return data["text/html"]
    if written := data.get("text/markdown") or data.get("text/latex"):
        return MARKDOWN.render(written)
    text = output.get("text") or data.get("text/plain") or "\n".join(output.get("traceback", []))
    return f"<pre>{escape(COLOUR_CODE.sub('', text))}</pre>"
