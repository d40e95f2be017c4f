"""Edit the files of a scenario folder, and read it as `check` and `import` do."""

import csv
import io

from houses import debris_region, full_house

from vaws_db.inputs.problems import Problems
from vaws_db.scenario.folder_reader import read_folder


def varied_house():
    """`full_house`, with accents, whole numbers for names and a second debris region."""
    house = full_house().set({"main.model_name": "Maison côtière"})
    house.data |= {"name": "Café à l'étage", "roof_cols": 4}
    house.regions["City"] = debris_region((20, 30, 50), mass=2.5)
    house.add_costing("Dégâts divers")
    house.coverages = dict(enumerate(house.coverages.values(), start=1))
    return house


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


class Folder:
    def __init__(self, path):
        self.path = path

    def file(self, name):
        (found,) = self.path.rglob("*.cfg" if name == "cfg" else f"{name}.csv")
        return found

    def tables(self):
        return sorted(self.path.rglob("*.csv"))

    def text(self, name):
        return self.file(name).read_text(encoding="utf-8")

    def write(self, name, text):
        self.file(name).write_text(text, encoding="utf-8", newline="")
        return self

    def replace(self, name, old, new):
        assert old in self.text(name)
        return self.write(name, self.text(name).replace(old, new, 1))

    def append(self, name, line):
        return self.write(name, f"{self.text(name)}{line}\n")

    def rows(self, name):
        return list(csv.reader(io.StringIO(self.text(name))))

    def set_cell(self, name, line, column, value):
        """`column` is a header or a position."""
        rows = self.rows(name)
        rows[line - 1][rows[0].index(column) if isinstance(column, str) else column] = value
        return self.write(name, as_csv(rows))

    def drop(self, name, start):
        """Remove the lines that start so."""
        lines = self.text(name).splitlines(keepends=True)
        kept = [line for line in lines if not line.startswith(start)]
        assert kept != lines
        return self.write(name, "".join(kept))

    def read(self):
        problems = Problems()
        return read_folder(self.path, problems), problems.listed()

    def problems(self, severity=None):
        return [problem for problem in self.read()[1] if severity in (None, problem.severity)]

    def hash(self):
        """Of a folder that has neither errors nor warnings."""
        scenario, problems = self.read()
        assert [str(problem) for problem in problems] == []
        return scenario.content_hash()
