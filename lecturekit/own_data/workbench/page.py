"""The panel's HTML. Every piece of text passes through ``escape``."""

import base64
from html import escape

import pandas as pd

from ..reading.questions import Answers, Guess, Question
from . import export
from .loading import Records
from .stages import Analysis
from .wording import findings, understood

# Results fade while new ones are worked out.
STYLE = "<style>.lk-busy .lk-report, .lk-busy .widget-image {opacity: 0.35}</style>"
_BOX = "border-left:4px solid {}; padding:4px 10px; margin:4px 0; max-width:880px"


def remark(text: str) -> str:
    return f'<div style="line-height:1.5; overflow-wrap:anywhere">{escape(text)}</div>'


def working(text: str) -> str:
    style = _BOX.format("#0072B2")
    return f'<div class="lk-working" role="status" style="{style}"><b>{escape(text)}…</b></div>'


def problem(name: str, message: str) -> str:
    return (
        f'<div class="lk-problem" role="alert" style="{_BOX.format("#D55E00")}">'
        f"<b>No result for {escape(name)}</b>{remark(message)}</div>"
    )


def question(name: str, asked: Question) -> str:
    """The buttons below it give the answers in words; this also has them as arguments."""
    return (
        f'<div class="lk-problem" role="alert" style="{_BOX.format("#E69F00")}">'
        f"{remark(f'A question about {name}: {asked.problem}.')}<b>Which is right?</b>"
        f"<details><summary>In code</summary>{remark(asked.advice)}</details></div>"
    )


def guess(made: Guess) -> str:
    return f"Assumed: <i>{escape(made.label)}</i>."


def replies(made: Guess) -> Answers:
    """The answers under the words of their buttons, with the one that confirms the guess first."""
    answers = sorted(made.answers.items(), key=lambda answer: answer[0] != made.label)
    return {"Yes" if text == made.label else f"No, {text}": given for text, given in answers}


def rows(frame: pd.DataFrame) -> str:
    def line(cells: list[str], tag: str) -> str:
        style = 'style="text-align:left; padding:1px 18px 1px 0; white-space:nowrap"'
        return f"<tr>{''.join(f'<{tag} {style}>{escape(c[:60])}</{tag}>' for c in cells)}</tr>"

    body = "".join(line(cells, "td") for cells in frame.to_numpy().tolist())
    return (
        '<div class="lk-rows" style="line-height:1.4; overflow-x:auto; max-width:900px">'
        f"<table>{line(list(frame.columns), 'th')}{body}</table></div>"
    )


def reading(records: Records) -> str:
    return f"<b>{remark(understood(records))}</b>{rows(records.preview)}"


def report(analysis: Analysis) -> str:
    lines = "".join(
        '<tr style="vertical-align:top"><th style="text-align:left; width:9em; padding:5px 0">'
        f'{escape(finding.topic)}</th><td style="padding:5px 0"><b>{escape(finding.claim)}</b> '
        f"<i>{escape(finding.caveat)}</i>{remark(' '.join(finding.details))}</td></tr>"
        for finding in findings(analysis)
    )
    return (
        f'<div class="lk-report" style="line-height:1.5; max-width:900px">'
        f"<h3>Results for {escape(analysis.records.name)}</h3><table>{lines}</table></div>"
    )


def table(analysis: Analysis) -> str:
    frame = export.result_table(analysis)
    frame.columns = frame.columns.str.replace("_", " ")
    cells = frame.to_html(
        index=False, float_format="{:.4g}".format, na_rep="", border=0, max_rows=300
    )
    return (
        '<details class="lk-table jp-RenderedHTMLCommon"><summary>The table in the CSV</summary>'
        f"{cells}</details>"
    )


def download_link(analysis: Analysis) -> str:
    content = base64.b64encode(export.as_csv(analysis)).decode("ascii")
    return (
        f'<a class="jupyter-button mod-primary" style="padding:0 12px; margin:2px" '
        f'download="{escape(export.file_name(analysis))}" '
        f'href="data:text/csv;base64,{content}">Download CSV</a>'
    )
