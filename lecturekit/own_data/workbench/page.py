"""The panel's HTML. Every piece of text passes through ``escape``."""

import base64
from html import escape

from . import export
from .analysis import Analysis
from .wording import findings


def remark(text: str) -> str:
    return f'<div style="line-height:1.5; overflow-wrap:anywhere">{escape(text)}</div>'


def problem(name: str, message: str) -> str:
    return (
        '<div class="lk-problem" role="alert" style="border-left:4px solid #D55E00; '
        f'padding:4px 10px"><b>No result for {escape(name)}</b>{remark(message)}</div>'
    )


def report(analysis: Analysis) -> str:
    rows = "".join(
        '<tr style="vertical-align:top"><th style="text-align:left; width:9em; padding:5px 0">'
        f'{escape(finding.topic)}</th><td style="padding:5px 0"><b>{escape(finding.headline)}</b>'
        f"{remark(' '.join(finding.details))}</td></tr>"
        for finding in findings(analysis)
    )
    return (
        f'<div class="lk-report" style="line-height:1.5; max-width:900px">'
        f"<h3>Results for {escape(analysis.records.name)}</h3><table>{rows}</table></div>"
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
