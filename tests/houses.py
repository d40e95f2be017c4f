"""Build scenario folders for tests.

`House()` is the smallest valid house: zone `A1`, held down by connection `1` (type and group `sheeting`).
`House(empty=True)` has neither, for a test that lays out its own. `full_house()` uses every input file and option.

    house = House().set({"main.no_models": 5})
    house.add_zone("A2", cpe=-2.0).add_connection("2", "A2", {"A2": 1.0}, strength=3.0)
    house.types["sheeting"]["strength_std"] = 0.2
    folder = house.write(tmp_path / "shed")

Every method but `write` returns the house, so calls chain. The tables are plain attributes, mostly dicts of rows keyed
by name with the files' column names, and can be edited directly. Nothing is checked, so a broken house can be written.
A value per wind direction is one number, or eight in the order of `DIRECTIONS`.

`House()` has no scatter: the wind is southerly at 10, 20, ... 60 m/s and Mz = Ms = 1, so qz = 0.0006 V². Its connection
carries -qz, fails at 50 m/s and costs 1,000 of a `replace_cost` of 10,000. The sections and files that debris and water
ingress need are there, so each can be switched on alone; any costing row can be replaced by adding it again.
"""

import csv
from pathlib import Path

DIRECTIONS = ("S", "SW", "W", "NW", "N", "NE", "E", "SE")
DEBRIS_TYPES = ("Compact", "Rod", "Sheet")

GROUP_COLUMNS = ("dist_order", "dist_dir", "damage_dist", "damage_scenario", "trigger_collapse_at", "flag_pressure")
TYPE_COLUMNS = ("strength_mean", "strength_std", "dead_load_mean", "dead_load_std", "group_name", "costing_area")
COVERAGE_COLUMNS = ("description", "wall_name", "area", "coverage_type", "repair_type")
COVERAGE_TYPE_COLUMNS = tuple(
    f"failure_{what}_{moment}" for what in ("momentum", "strength_in", "strength_out") for moment in ("mean", "std")
)
FORMULA_COLUMNS = ("repair_rate", "factor_formula_type", "coeff1", "coeff2", "coeff3")
COSTING_COLUMNS = (
    "surface_area",
    *(f"{part}_{column}" for part in ("envelope", "internal") for column in FORMULA_COLUMNS),
    "water_ingress_order",
)
CONSTANT = (1, 0.0, 0.0, 1.0)  # a cost formula is (type, c1, c2, c3); this one is always 1


def per_direction(value):
    return list(value) if isinstance(value, list | tuple) else [value] * len(DIRECTIONS)


def debris_region(ratios=(30, 30, 40), mass=1.0, frontal_area=0.1, flight_time=2.0, cdav=0.8, cv=0.3):
    """A column of debris.csv in which the three types differ only in their ratio."""
    region = {}
    for kind, ratio in zip(DEBRIS_TYPES, ratios, strict=True):
        region |= {f"{kind}_ratio": ratio, f"{kind}_cdav": cdav}
        for name, mean in (("mass", mass), ("frontal_area", frontal_area), ("flight_time", flight_time)):
            region |= {f"{kind}_{name}_mean": mean, f"{kind}_{name}_stddev": mean * cv}
    return region


class House:
    def __init__(self, empty=False):
        self.settings = {
            "main": {
                "no_models": 1,
                "model_name": "test house",
                "random_seed": 1,
                "wind_direction": "S",
                "wind_speed_min": 10,
                "wind_speed_max": 60,
                "wind_speed_increment": 10,
                "wind_profiles": "profile.csv",
                "regional_shielding_factor": 1.0,
            },
            "options": {"debris": False, "water_ingress": False, "wall_collapse": False},
            "debris": {
                "region_name": "Town",
                "building_spacing": 20,
                "debris_radius": 60,
                "debris_angle": 45,
                "source_items": 100,
                "boundary_radius": 20,
                "staggered_sources": False,
            },
        }
        self.data = {"replace_cost": 10000, "height": 4.0, "length": 8.0, "width": 6.0}
        self.data |= {"cpe_cv": 0.0, "cpe_k": 0.1, "cpe_str_cv": 0.0, "cpe_str_k": 0.1}
        self.profiles = {"profile.csv": [(3, 1.0), (10, 1.0)]}
        self.regions = {"Town": debris_region()}
        self.footprint = [(-4, -3), (4, -3), (4, 3), (-4, 3)]
        self.walls = {
            "S": ["south"],
            "SW": ["south", "west"],
            "W": ["west"],
            "NW": ["north", "west"],
            "N": ["north"],
            "NE": ["north", "east"],
            "E": ["east"],
            "SE": ["south", "east"],
        }
        self.groups, self.types, self.zones, self.connections = {}, {}, {}, {}
        self.influences, self.patches = {}, {}
        self.coverages, self.coverage_types = {}, {}
        self.costings, self.water_costings, self.factorings = {}, {}, []
        for order, scenario in enumerate(("Loss of roof sheeting", "Wall debris damage", "Wall collapse"), start=1):
            self.add_costing(scenario, order=order).add_water_costing(scenario)
        self.add_water_costing("WI only")
        if not empty:
            self.add_group("sheeting").add_type("sheeting").add_zone("A1").add_connection("1", "A1", {"A1": 1.0})

    def set(self, settings):
        """Change settings given as {"section.key": value}. None removes a key."""
        for name, value in settings.items():
            section, key = name.split(".")
            self.settings.setdefault(section, {})[key] = value
            if value is None:
                del self.settings[section][key]
        return self

    def speeds(self, low, high, step):
        return self.set({"main.wind_speed_min": low, "main.wind_speed_max": high, "main.wind_speed_increment": step})

    def add_group(self, name, dist_dir="col", scenario="Loss of roof sheeting", **columns):
        row = dict(zip(GROUP_COLUMNS, (len(self.groups) + 1, dist_dir, 1, scenario, 0.0, "cpe"), strict=True))
        self.groups[name] = row | columns
        return self

    def add_type(self, name, group="sheeting", strength=1.0, dead_load=0.0, costing_area=1.0, cv=0.0):
        """`cv` is the scatter of both the strength and the dead load."""
        row = (strength, strength * cv, dead_load, dead_load * cv, group, costing_area)
        self.types[name] = dict(zip(TYPE_COLUMNS, row, strict=True))
        return self

    def add_zone(self, name, area=1.0, cpe=-1.0, cpe_str=None, cpe_eave=0.0, cpi_alpha=0.0, edge=0, outline=()):
        """`cpe_str` is `cpe` unless given. An outline is a list of (x, y)."""
        means = {"cpe": cpe, "cpe_str": cpe if cpe_str is None else cpe_str, "cpe_eave": cpe_eave, "edge": edge}
        self.zones[name] = {"area": area, "cpi_alpha": cpi_alpha, "outline": outline}
        self.zones[name] |= {key: per_direction(value) for key, value in means.items()}
        return self

    def add_connection(self, name, cell, influences, type_name="sheeting", section="1", outline=(), **own_type):
        """`influences` is {source: coefficient}. Any argument of `add_type` gives the connection a type of its own."""
        if own_type:
            type_name = f"type_{name}"
            self.add_type(type_name, **own_type)
        self.connections[name] = {"type_name": type_name, "zone_loc": cell, "section": section, "outline": outline}
        self.influences[name] = dict(influences)
        return self

    def add_patch(self, failed, target, influences):
        self.patches[failed, target] = dict(influences)
        return self

    def add_coverage(
        self,
        name,
        wall="south",
        area=1.0,
        cpe=0.7,
        description="window",
        repair_type="full",
        strength_in=1000.0,
        strength_out=-1000.0,
        momentum=1e6,
        cv=0.0,
    ):
        """A coverage with a type of its own, `type_<name>`. By default nothing breaks it."""
        moments = (momentum, momentum * cv, strength_in, strength_in * cv, strength_out, abs(strength_out) * cv)
        self.coverage_types[f"type_{name}"] = dict(zip(COVERAGE_TYPE_COLUMNS, moments, strict=True))
        row = dict(zip(COVERAGE_COLUMNS, (description, wall, area, f"type_{name}", repair_type), strict=True))
        self.coverages[name] = row | {"cpe": per_direction(cpe)}
        return self

    def add_costing(
        self, name, area=10.0, rate=100.0, envelope=CONSTANT, internal_rate=0.0, internal=CONSTANT, order=9
    ):
        row = (area, rate, *envelope, internal_rate, *internal, order)
        self.costings[name] = dict(zip(COSTING_COLUMNS, row, strict=True))
        return self

    def add_water_costing(self, name, costs=((0, 0.0), (100, 1000.0)), formula=CONSTANT):
        """`costs` are (ingress in %, base cost)."""
        self.water_costings[name] = [(ingress, cost, *formula) for ingress, cost in costs]
        return self

    def add_factoring(self, parent, child):
        self.factorings.append((parent, child))
        return self

    def house_files(self):
        """The rows of each file in input/house, header first."""

        def table(key, columns, rows):
            return [(key, *columns), *((name, *(row[column] for column in columns)) for name, row in rows.items())]

        def outlined(key, columns, rows):
            header, *body = table(key, columns, rows)
            points = (flat(row["outline"]) for row in rows.values())
            return [(*header, "coords"), *((*row, *xy) for row, xy in zip(body, points, strict=True))]

        def by_direction(rows, column):
            return [("name", *DIRECTIONS), *((name, *per_direction(row[column])) for name, row in rows.items())]

        def flat(pairs):
            return [item for pair in pairs for item in pair]

        return {
            "house_data.csv": list(self.data.items()),
            "conn_groups.csv": table("group_name", GROUP_COLUMNS, self.groups),
            "conn_types.csv": table("type_name", TYPE_COLUMNS, self.types),
            "connections.csv": outlined("conn_name", ("type_name", "zone_loc", "section"), self.connections),
            "zones.csv": outlined("name", ("area", "cpi_alpha"), self.zones),
            "zones_cpe_mean.csv": by_direction(self.zones, "cpe"),
            "zones_cpe_str_mean.csv": by_direction(self.zones, "cpe_str"),
            "zones_cpe_eave_mean.csv": by_direction(self.zones, "cpe_eave"),
            "zones_edge.csv": by_direction(self.zones, "edge"),
            "influences.csv": [
                ("Connection", "Zone", "Coefficient"),
                *((name, *flat(sources.items())) for name, sources in self.influences.items()),
            ],
            "influence_patches.csv": [
                ("Damaged connection", "Connection", "Zone", "Coefficient"),
                *((*key, *flat(sources.items())) for key, sources in self.patches.items()),
            ],
            "coverages.csv": table("name", COVERAGE_COLUMNS, self.coverages),
            "coverage_types.csv": table("name", COVERAGE_TYPE_COLUMNS, self.coverage_types),
            "coverages_cpe.csv": by_direction(self.coverages, "cpe"),
            "front_facing_walls.csv": [("wind_dir", "wall_name"), *((d, *walls) for d, walls in self.walls.items())],
            "footprint.csv": [("footprint_coord", ""), *self.footprint],
            "damage_costing_data.csv": table("name", COSTING_COLUMNS, self.costings),
            "damage_factorings.csv": [("ParentGroup", "FactorByGroup"), *self.factorings],
            "water_ingress_costing_data.csv": [
                ("name", "water_ingress", "base_cost", "formula_type", "coeff1", "coeff2", "coeff3"),
                *((name, *row) for name, rows in self.water_costings.items() for row in rows),
            ],
        }

    def write(self, folder):
        """Write the scenario into `folder`, with the .cfg named after it, and return the folder's path."""
        folder = Path(folder)
        files = {f"house/{name}": rows for name, rows in self.house_files().items()}
        for name, rows in self.profiles.items():
            files[f"gust_envelope_profiles/{name}"] = [("# height and multipliers",), *rows]
        keys = next(iter(self.regions.values()))
        files["debris/debris.csv"] = [
            ("Region name", *self.regions),
            *((key, *(region[key] for region in self.regions.values())) for key in keys),
        ]
        for name, rows in files.items():
            path = folder / "input" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)

        lines = []
        for section, values in self.settings.items():
            lines.append(f"[{section}]")
            for key, value in values.items():
                lines.append(f"{key} = {', '.join(map(str, value)) if isinstance(value, list | tuple) else value}")
            lines.append("")
        (folder / f"{folder.name}.cfg").write_text("\n".join(lines), encoding="utf-8", newline="\n")
        return folder


def full_house():
    """A 4 x 4 roof with scatter: 40 connections, 6 coverages, 21 speeds, 20 models, and every option that costs money.

    Zones are A1..D4. Connections are `s<cell>` (sheeting), `b<cell>` (batten) and `r<cell>` (rafter, rows 1 and 4);
    the types are `sheeting`, `sheeting_edge`, `batten` and `rafter`. Damage runs from about 35 to 75 m/s.
    """
    house = House(empty=True).speeds(20, 100, 4)
    house.set(
        {
            "main.no_models": 20,
            "main.wind_direction": "RANDOM",
            "options.debris": True,
            "options.debris_vulnerability": True,
            "options.water_ingress": True,
            "options.wall_collapse": True,
            "debris.source_items": 50,
            "debris_vulnerability.function": "Weibull",
            "debris_vulnerability.param1": 0.2,
            "debris_vulnerability.param2": 4.1,
            "wall_collapse.type_name": ["rafter"],
            "wall_collapse.roof_damage": [0, 20, 100],
            "wall_collapse.wall_damage": [0, 0, 90],
        }
    )
    house.data |= {"replace_cost": 50000, "cpe_cv": 0.15, "cpe_str_cv": 0.08}
    house.profiles = {"profile.csv": [(3, 0.84, 0.9, 0.96), (10, 1.0, 1.0, 1.0)]}

    house.add_group("sheeting", "col")
    house.add_group("batten", "row", "Loss of battens")
    house.add_group("rafter", "patch", "Loss of roof structure", trigger_collapse_at=0.5, flag_pressure="cpe_str")
    house.add_type("sheeting", "sheeting", 8.0, 0.1, 3.0, cv=0.25)
    house.add_type("sheeting_edge", "sheeting", 9.0, 0.1, 3.0, cv=0.25)
    house.add_type("batten", "batten", 9.0, 0.1, 3.0, cv=0.25)
    house.add_type("rafter", "rafter", 12.0, 1.0, 6.0, cv=0.25)

    columns = "ABCD"
    for i, column in enumerate(columns):
        for row in range(1, 5):
            cell, x, y = f"{column}{row}", 2.0 * i, 1.5 * (row - 1)
            outline = [(x, y), (x + 2.0, y), (x + 2.0, y + 1.5), (x, y + 1.5)]
            south, west, north, east = row == 1, i == 0, row == 4, i == 3
            edge = [south, south or west, west, north or west, north, north or east, east, south or east]
            house.add_zone(
                cell,
                area=3.0,
                cpe=[-1.4 if e else -0.8 for e in edge],
                cpe_str=[-1.0 if e else -0.6 for e in edge],
                cpe_eave=[0.2 if e and (south or north) else 0.0 for e in edge],
                cpi_alpha=0.5 if south or north else 1.0,
                edge=[int(e) for e in edge],
                outline=outline,
            )
            sheeting = "sheeting_edge" if south or north else "sheeting"
            house.add_connection(f"s{cell}", cell, {cell: 1.0}, sheeting, outline=outline)
            house.add_connection(f"b{cell}", cell, {f"s{cell}": 1.0}, "batten", outline=outline)

    for row, shares in ((1, (0.875, 0.625, 0.375, 0.125)), (4, (0.125, 0.375, 0.625, 0.875))):
        for i, column in enumerate(columns):
            x, y = 2.0 * i, 0.0 if row == 1 else 3.0
            outline = [(x, y), (x + 2.0, y), (x + 2.0, y + 3.0), (x, y + 3.0)]
            sources = {f"b{column}{j}": share for j, share in enumerate(shares, start=1)}
            house.add_connection(f"r{column}{row}", f"{column}{row}", sources, "rafter", outline=outline)
            neighbours = [columns[j] for j in (i - 1, i + 1) if 0 <= j < len(columns)]
            for other in neighbours:
                passed = {source: share / len(neighbours) for source, share in sources.items()}
                house.add_patch(f"r{column}{row}", f"r{other}{row}", passed)

    for i, wall in enumerate(("south", "west", "north", "east")):
        cpe = [(0.7, 0.4, -0.6, -0.4, -0.3, -0.4, -0.6, 0.4)[(d - 2 * i) % 8] for d in range(8)]
        if wall in ("south", "north"):
            house.add_coverage(f"{wall}_window", wall, 2.0, cpe, "window", "full", 3.0, -3.0, 5.0, cv=0.3)
        house.add_coverage(f"{wall}_wall", wall, 15.0, cpe, "cladding", "partial", 90.0, -90.0, 40.0, cv=0.3)

    falling = (1, 0.2, -0.6, 1.4)
    house.add_costing("Loss of roof sheeting", 48.0, 90.0, falling, order=3)
    house.add_costing("Loss of battens", 48.0, 150.0, falling, order=4)
    house.add_costing("Loss of roof structure", 48.0, 400.0, falling, 6000.0, (2, 1.0, 0.5, 0.0), order=2)
    house.add_costing("Wall debris damage", 64.0, 250.0, falling, order=5)
    house.add_costing("Wall collapse", 64.0, 350.0, CONSTANT, 8000.0, order=1)
    for scenario in (*house.costings, "WI only"):
        house.add_water_costing(scenario, ((0, 0.0), (20, 1500.0), (100, 6000.0)))
    return (
        house.add_factoring("sheeting", "batten").add_factoring("sheeting", "rafter").add_factoring("batten", "rafter")
    )
