"""Write a house with ten times the connections: ten copies of another's roof, each in sections of its own.

python benchmarks/tenfold.py FOLDER NEW_FOLDER
"""

import sys
from pathlib import Path

from vaws_db.inputs.problems import Problems
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.scenario.folder_writer import folder_files

TABLES = ("connection", "influence", "zone")
NAMES = ("conn_name", "failed_conn_name", "source", "name", "section")


def main(folder, target):
    problems = Problems()
    scenario = read_folder(folder, problems)
    problems.raise_errors(str(folder))
    for table in [table for table in scenario.tables if table.startswith(TABLES)]:
        scenario.tables[table] = [
            row._replace(**{name: f"{getattr(row, name)}_{copy}" for name in NAMES if name in row._fields})
            for copy in range(10)
            for row in scenario[table]
        ]
    for path, text in folder_files(scenario.ordered(), target.name).items():
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        (target / path).write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
