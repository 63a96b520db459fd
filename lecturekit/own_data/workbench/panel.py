"""A panel that takes a file of arrivals to a verdict and a staffing plan."""

import dataclasses
import io
import os
import textwrap
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from ...display.explorer import display_bundle
from ..reading.opening import open_table
from ..reading.source import Source, read_bytes
from ..reading.table import Table
from . import export, page
from .analysis import Analysis, analyse
from .choices import Choices
from .controls import Form, row
from .figure import as_png
from .loading import SAMPLES, records_of, sample_bytes
from .wording import findings

# Jupyter's server drops a larger message before the kernel hears of it, so we can only warn.
UPLOAD_ADVICE = (
    "Uploads are limited to 10 MB; a larger one never arrives. Compress such a file with gzip, "
    "or put it beside this notebook and type its path."
)
DEFAULT_SAMPLE = next(iter(SAMPLES))


class Workbench:
    """The panel. ``analysis`` holds its result, or is None while ``error`` says what is wrong."""

    def __init__(self, source: Source | None, choices: Choices) -> None:
        self.choices = choices
        self.analysis: Analysis | None = None
        self.error: Exception | None = None
        self.form = Form(self._choose)
        self.upload = widgets.FileUpload(description="Upload")
        self.path = widgets.Text(
            description="or a path", placeholder="calls.csv, then Enter", continuous_update=False
        )
        self.sample = widgets.Dropdown(description="or a sample", options=list(SAMPLES), value=None)
        self.save_button = widgets.Button(description="Save beside notebook")
        self.save_button.layout.width = "auto"
        self.status, self.report, self.link, self.saved, self._rows = (
            widgets.HTML() for _ in range(5)
        )
        self.image = widgets.Image(layout={"max_width": "100%", "align_self": "flex-start"})
        self._results = widgets.VBox(
            [self.image, row(self.link, self.save_button, self.saved), self._rows]
        )
        files = row(self.upload, self.path, self.sample)
        advice = widgets.HTML(page.remark(UPLOAD_ADVICE))
        self.widget = widgets.VBox(
            [files, advice, self.form.widget, self.status, self.report, self._results]
        ).add_class("lk-workbench")

        if source is None:
            self.sample.value = DEFAULT_SAMPLE
            self._open(DEFAULT_SAMPLE, sample_bytes(DEFAULT_SAMPLE))
        elif isinstance(source, str | os.PathLike):
            self._open(Path(source).name, Path(source))
        else:
            self._open(Path(str(getattr(source, "name", "data"))).name, read_bytes(source))
        self.upload.observe(self._uploaded, names="value")
        self.path.observe(self._path_typed, names="value")
        self.sample.observe(self._sample_chosen, names="value")
        self.save_button.on_click(self._save_clicked)

    @property
    def table(self) -> pd.DataFrame:
        """The plan and its performance, a row for each interval, as in the CSV."""
        return export.result_table(self._result())

    @property
    def summary(self) -> str:
        """The findings as plain text."""
        return "\n\n".join(
            f"{finding.topic}{'' if finding.topic.endswith('?') else ':'} {finding.headline}\n"
            + textwrap.indent(textwrap.fill(" ".join(finding.details), 88), "  ")
            for finding in findings(self._result())
        )

    def save(self, folder: str | os.PathLike[str] = ".") -> Path:
        """Write the CSV in ``folder`` under a name that is not yet taken, and return its path."""
        return export.save(self._result(), Path(folder))

    def _result(self) -> Analysis:
        if self.analysis is None:
            raise ValueError(f"the workbench has no result: {self.error}")
        return self.analysis

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        text = "Run this cell to open the workbench"
        bundle = display_bundle(self.widget, bytes(self.image.value), text)
        if self.analysis is None:
            del bundle["image/png"]
            bundle["text/plain"] = f"No result for {self._name}: {self.error}"
        return bundle

    def _uploaded(self, change: Any) -> None:
        if change["new"]:
            file = change["new"][0]
            self.upload.value = ()  # so that a corrected file of the same name counts as new
            self.path.value, self.sample.value = "", None
            self._switch_to(file["name"], bytes(file["content"]))

    def _path_typed(self, change: Any) -> None:
        # Windows puts quotes around a copied path.
        if text := change["new"].strip().strip("\"'"):
            self.sample.value = None
            self._switch_to(Path(text).name or text, Path(text))

    def _sample_chosen(self, change: Any) -> None:
        if change["new"]:
            self.path.value = ""
            self._switch_to(change["new"], sample_bytes(change["new"]))

    def _switch_to(self, name: str, content: bytes | Path) -> None:
        self.choices = self.choices.for_new_file()
        self._open(name, content)

    def _open(self, name: str, content: bytes | Path) -> None:
        self._name, self._content = name, content
        self._table: Table | None = None
        self._refresh()

    def _choose(self, field: str, value: Any) -> None:
        self.choices = dataclasses.replace(self.choices, **{field: value})
        if field in ("sheet", "decimal", "encoding"):
            self._table = None
        self._refresh()

    def _refresh(self) -> None:
        self.status.value, self.saved.value = page.remark("Working…"), ""
        self.analysis = self.error = None
        try:
            self._show(self._analyse())
        except Exception as error:
            # Jupyter hides what a callback raises, which would leave the old plan on show.
            self.error = error
            self.report.value = page.problem(self._name, _explained(error))
            self.link.value = self._rows.value = ""
        self._results.layout.display = None if self.analysis else "none"
        self.status.value = ""

    def _analyse(self) -> Analysis:
        content, choices = self._content, self.choices
        try:
            if self._table is None:
                source = io.BytesIO(content) if isinstance(content, bytes) else content
                self._table = open_table(
                    source, sheet=choices.sheet, decimal=choices.decimal, encoding=choices.encoding
                )
        finally:
            self.form.show(choices, self._table)
        return analyse(records_of(self._name, self._table, choices), choices)

    def _show(self, analysis: Analysis) -> None:
        self.image.value = as_png(analysis)
        self.link.value, self._rows.value = page.download_link(analysis), page.table(analysis)
        self.report.value = page.report(analysis)
        self.analysis = analysis

    def _save_clicked(self, _button: object) -> None:
        try:
            self.saved.value = page.remark(f"Saved as {self.save().name}")
        except (OSError, ValueError) as error:
            self.saved.value = page.remark(f"Not saved: {error}")


def _explained(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return (
            f"There is no file {error.filename}. A relative path starts at the notebook's folder."
        )
    if isinstance(error, ValueError | TypeError | OSError):
        # One tick box of the panel stands for both of day_table's options.
        return str(error).replace("pass fill_missing=True", "keep empty days as zeros")
    return f"{type(error).__name__}: {error}"


def workbench(source: Source | None = None, **choices: Any) -> Workbench:
    """A panel from a file to its rate, Poisson verdicts, a staffing plan and a CSV.

    Make this a cell's last line. A file that cannot be used shows its message in the panel.

    Parameters
    ----------
    source : path or binary file, optional
        Anything that `read_arrivals` or `read_counts` takes. The default is a bundled sample.
    **choices
        Starting values of the controls. Those not given are detected or have a default.

        - ``rows``: "arrivals" or "counts". ``time``, ``count``, ``dayfirst``, ``sheet``,
          ``decimal``, ``encoding``: as in `read_counts`. ``unit``: of plain times, as "minutes".
        - ``leave_out``: a column and its unwanted values, such as ``("outcome", "PHANTOM")``.
          ``merge_batches``: count rows with the same stamp once.
        - ``opening``, ``weekdays`` (names such as "Mon"), ``exclude`` and ``keep_empty``: as in
          `split_days`. ``minutes`` and ``test_minutes``: the intervals of the plan and the tests.
        - ``service_minutes`` (5) and ``service_scv`` (1); ``patience_minutes``, the mean of an
          exponential patience (none); ``target``, the share of arrivals who may wait (0.2).

    Returns
    -------
    Workbench
        With ``summary`` (the findings as text), ``table`` and ``save(folder)``.

    Examples
    --------
    >>> panel = lk.workbench(weekdays=["Sat"], opening=(18, 24), service_minutes=20)
    >>> panel.table["start"].tolist()
    ['18:00', '19:00', '20:00', '21:00', '22:00', '23:00']
    """
    known = [field.name for field in dataclasses.fields(Choices)]
    if unknown := [name for name in choices if name not in known]:
        raise TypeError(f"workbench has no choice {unknown[0]!r}; it takes {', '.join(known)}")
    chosen = Choices(**choices)
    chosen.validate()
    return Workbench(source, chosen)
