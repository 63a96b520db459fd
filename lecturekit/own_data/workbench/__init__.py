"""The workbench's parts. Only ``panel``, ``controls`` and ``uploads`` know about widgets.

``stages`` takes a file and the ``settings`` through ``loading`` (what a row is), ``watching`` (when
it was recorded), ``analysis``, ``durations`` and ``planning``. ``verdicts`` decides what the
numbers show; ``wording``, ``figure``, ``page`` and ``export`` present it.
"""
