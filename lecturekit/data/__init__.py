"""The bundled data sets, and cutting records into days."""
