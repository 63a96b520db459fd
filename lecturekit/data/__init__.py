"""The bundled data sets, and cutting records into days."""

import lazy_loader

# Loaded on first use, because `readers` forwards to own_data, which the helper does not import.
__getattr__, __dir__, _ = lazy_loader.attach(__name__, submodules=["datasets", "days", "readers"])
