"""The workbench's parts. Only ``controls`` knows about widgets.

``choices`` and a file go through ``loading``, ``analysis`` and ``planning``; ``wording``,
``figure``, ``page`` and ``export`` present the result.
"""
