"""What the tests of sensitivity and calibration share."""

from vaws_db.progress import Progress

STUDY = """\
name = "s"
base = "house"
models = 60
seed = 3

[hazard]
region = "C"
site_factor = 0.9

[[measure]]
name = "straps"
cost = 3000
strengthen = { rafter = 2 }

[[measure]]
name = "shutters"
cost = 1500
protect = { window = 110 }
strengthen = { "coverage:window" = 1.5 }
"""


def uncertain(**distributions):
    """[[uncertain]] tables, such as uncertain(cost__straps="cov = 0.2"). Two underscores stand for a colon."""
    tables = (f'\n[[uncertain]]\ninput = "{name.replace("__", ":")}"\n{line}\n' for name, line in distributions.items())
    return "".join(tables)


class Heard(Progress):
    """Keeps what it hears, and acts as Ctrl-C once more than `stop_after` houses are done."""

    def __init__(self, stop_after=None):
        self.stop_after = stop_after
        self.notes = []
        self.counts = []

    def note(self, text):
        self.notes.append(text)

    def advance(self, done, total):
        self.counts.append((done, total))
        if self.stop_after is not None and done > self.stop_after:
            raise KeyboardInterrupt
