"""The steps behind ``read_arrivals`` and ``read_counts``.

``source`` fetches the bytes, ``decoding`` or ``workbook`` makes them text, ``layout`` finds the
table and ``table`` loads it. ``columns`` says which columns to use; ``times`` and ``counts`` read
them, with ``cells``, ``stamps`` and ``numbers`` for the values.
"""
