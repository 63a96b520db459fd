"""The HTML of a widget, which docs/site/static/explorer.js brings to life."""

import json
from html import escape

from .frames import FOLDER, Frames
from .grid import Control, settings


def widget_html(frames: Frames, alt: str) -> str:
    controls = frames.controls
    first = frames.files[settings(controls).index(tuple(one.start for one in controls))]
    return f"""\
<div class="lk-explorer" data-folder="../{FOLDER}/" data-frames="{_json(frames.files)}">
<form autocomplete="off"><fieldset disabled>
{"".join(map(_control, controls))}<button type="reset">Reset</button>
</fieldset></form>
<div class="lk-frame"><img src="../{FOLDER}/{first}" alt="{escape(alt)}" loading="lazy"
 width="{frames.width}" height="{frames.height}"><p role="status"></p></div>
<p class="lk-limits">{escape(_limits(controls))}</p>
<noscript>The controls need JavaScript.</noscript>
</div>"""


def _json(value: object) -> str:
    return escape(json.dumps(value))


def _control(control: Control) -> str:
    label, start = escape(control.label), control.stops[control.start]
    texts = [stop.text for stop in control.stops]
    named = f'aria-label="{label}"'
    if control.kind == "slider":
        ends = f'min="0" max="{len(texts) - 1}" value="{control.start}"'
        # The readout keeps its width, or the slider would shift under a drag.
        readout = (
            f'<output style="width: {max(map(len, texts)) + 1}ch">{escape(start.text)}</output>'
        )
        inside = f'<span>{label}</span><input type="range" {named} {ends}>{readout}'
    elif control.kind == "tick":
        inside = f'<input type="checkbox"{" checked" * control.start}><span>{label}</span>'
    else:
        options = "".join(
            f"<option{' selected' * (i == control.start)}>{escape(text)}</option>"
            for i, text in enumerate(texts)
        )
        inside = f"<span>{label}</span><select {named}>{options}</select>"
    if control.kind == "box":
        texts = [stop.detail for stop in control.stops]
        inside += f"<output>{escape(start.detail)}</output>"
    data = f'data-label="{label}" data-texts="{_json(texts)}"'
    return f'<label class="lk-{control.kind}" {data}>{inside}</label>\n'


def _limits(controls: list[Control]) -> str:
    """Say where the site offers less than the notebook."""
    limits = []
    for one in controls:
        if one.kind == "box":
            limits.append(
                f"“{one.label}” offers {len(one.stops)} examples here. "
                "Moving each of its sliders needs the notebook."
            )
        if one.kind == "fixed":
            limits.append(f"Changing “{one.label}” needs the notebook.")
    if any(one.thinned for one in controls):
        limits.append("The sliders take finer steps in the notebook.")
    return " ".join(limits)
