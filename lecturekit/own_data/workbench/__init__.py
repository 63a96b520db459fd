"""The workbench's parts. Only ``panel``, ``controls`` and ``uploads`` know about widgets.

``stages`` takes a file and the ``settings`` through ``loading`` (what a row is), ``watching`` (when
it was recorded), ``analysis``, ``durations`` and ``planning``. Planning draws its customers once
(``sampling``, ``replaying``, ``crowds``) and tries plans on them (``fitting``). ``verdicts``
decides what the numbers show; ``wording``, ``figure``, ``page`` and ``export`` present it.
"""
