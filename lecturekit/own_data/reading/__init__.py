"""The steps behind ``read_arrivals`` and ``read_counts``.

``source`` fetches the bytes, ``workbook`` makes a sheet text, ``layout`` finds the table and
``table`` loads it. ``columns`` says which columns to use and ``rows`` what a row is. ``times``
reads when: ``dates``, ``clocks`` and ``units`` give the meaning, and ``cells``, ``stamps`` and
``numbers`` the values. What the file leaves open is raised as a ``Question``, or noted as a
``Guess`` if one reading is usual. Both carry the arguments that settle them.
"""
