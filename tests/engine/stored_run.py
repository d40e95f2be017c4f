"""Run a scenario and read its results back through the public SQL views."""

import pandas as pd

NAME_COLUMNS = {
    "group_results": "group_name",
    "cost_results": "damage_scenario",
    "connection_results": "conn_name",
    "connection_loads": "conn_name",
    "zone_results": "zone_name",
    "zone_pressures": "zone_name",
    "coverage_results": "coverage_name",
    "coverage_loads": "coverage_name",
}


def qz(speed):
    """The velocity pressure where Mz = Ms = 1: 0.06, 0.24, 0.54, 0.96, 1.5 and 2.16 kPa at 10, 20, ... 60 m/s."""
    return 0.0006 * speed**2


class StoredRun:
    def __init__(self, db, scenario, **options):
        run = db.run(scenario, **options)
        self.db = db
        self.scenario = scenario
        self.run_id = run.run_id
        self.warnings = run.warnings
        self.tables = {}

    def again(self, overrides=None, **options):
        """Another run of the same scenario."""
        return StoredRun(self.db, self.scenario, overrides=overrides or {}, **options)

    def table(self, view):
        """This run's rows of a view, without `run_id`, ordered by model, speed and name."""
        if view not in self.tables:
            rows = self.db.sql(f"SELECT * EXCLUDE (run_id) FROM {view} WHERE run_id = {self.run_id}")
            keys = [key for key in ("model", "wind_speed", NAME_COLUMNS.get(view)) if key in rows]
            self.tables[view] = rows.sort_values(keys, ignore_index=True)
        return self.tables[view]

    def samples(self, column):
        """A column of `house_samples`, by model."""
        return self.table("house_samples").set_index("model")[column]

    def houses(self, column):
        """A column of `house_results`: models down, speeds across."""
        return self.table("house_results").pivot(index="model", columns="wind_speed", values=column)

    def history(self, column):
        """A column of `house_results` for the first model, as a list by speed."""
        return self.houses(column).loc[0].tolist()

    def per_model(self, view, column):
        """A value that components have once: models down, components across."""
        return self.table(view).pivot(index="model", columns=NAME_COLUMNS[view], values=column)

    def per_speed(self, view, column, model=0):
        """A value that changes with the wind, for one model: speeds down, components across."""
        rows = self.table(view)
        return rows[rows.model == model].pivot(index="wind_speed", columns=NAME_COLUMNS[view], values=column)

    def capacities(self, view="connection_results", model=0):
        """{name: speed} of the components that failed."""
        return {name: v for name, v in self.per_model(view, "capacity").loc[model].items() if pd.notna(v)}
