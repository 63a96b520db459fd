"""Print the tables of the instructor's notes, from a folder of the Technion calls."""

import argparse
from pathlib import Path

from .tables import all_tables, as_markdown

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m instructor.project", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds february.txt to may.txt, or their .gz")
    try:
        tables = all_tables(parser.parse_args().folder)
    except FileNotFoundError as error:
        parser.error(str(error))
    for name, table in tables.items():
        print(f"{name}\n\n{as_markdown(table)}\n")
