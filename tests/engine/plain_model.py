"""The damage model without debris, written for reading: dicts, recursion and nothing cached.

It shares no code with the engine. It takes a `House` and the values drawn for one model, and draws nothing itself, so
every house counts as wet (as with `di_threshold_wi` = 0).
"""

import math
import re
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from houses import DIRECTIONS

TOLERANCE = 1e-9
JUST_PAST = 1 + 1e-9  # on qz


class Drawn(NamedTuple):
    """One model's values. Each dict is {component: {column of its results view: value}}."""

    direction: str
    mz: float
    ms: float
    connections: dict
    zones: dict
    coverages: dict


def grid_place(cell):
    """`AA12` is (27, 12)."""
    letters, digits = re.fullmatch(r"([A-Z]+)(\d+)", cell).groups()
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters))), int(digits)


def formula(kind, c1, c2, c3, x):
    return c1 * x**2 + c2 * x + c3 if kind == 1 else c1 * x**c2


class PlainHouse:
    """All that the two solvers share. They are at the end of this file."""

    def __init__(self, house, drawn):
        self.house = house
        self.drawn = drawn
        self.direction = DIRECTIONS.index(drawn.direction)
        self.influences = {name: dict(sources) for name, sources in house.influences.items()}
        self.capacity = {}
        self.coverage_capacity = {}
        self.open_area = dict.fromkeys(house.coverages, 0.0)
        self.cpi = 0.0
        self.collapsed = False

    def option(self, name, default=False):
        return self.house.settings["options"].get(name, default)

    def loads_at(self, speed):
        """The pressures and loads that this speed puts on the house as it stands. Nothing breaks."""
        qz = 0.5 * 1.2 * (speed * self.drawn.mz * self.drawn.ms) ** 2 / 1000
        kc = 1.0 if abs(self.cpi) < 0.2 else 0.9
        pressures = {kind: self.zone_pressures(kind, qz * kc) for kind in ("cpe", "cpe_str")}
        loads = {}
        for name in self.house.connections:
            kind = self.house.groups[self.group_of(name)]["flag_pressure"]
            loads[name] = self.load(name, pressures[kind])
        return {
            "qz": qz,
            "pressure_cpe": pressures["cpe"],
            "pressure_cpe_str": pressures["cpe_str"],
            "coverage_load": {name: self.coverage_load(name, qz * kc) for name in self.house.coverages},
            "load": loads,
        }

    def one_round(self, speed):
        """Break what this speed overloads, pass the load on once, and find the new Cpi. Say if anything broke."""
        found = self.loads_at(speed)
        breached = [name for name, load in found["coverage_load"].items() if self.breaches(name, load)]
        for name in breached:
            self.open_area[name] = self.house.coverages[name]["area"]
            self.coverage_capacity[name] = speed

        failed = [name for name, load in found["load"].items() if load < -self.drawn.connections[name]["strength"]]
        self.capacity |= dict.fromkeys(failed, speed)
        self.pass_load_on(failed)

        if self.collapses():
            self.collapsed = True
            self.capacity = dict.fromkeys(self.house.connections, speed) | self.capacity
        self.cpi = self.internal_pressure()
        return bool(breached or failed)

    def state(self):
        return {"cpi": self.cpi, "collapsed": self.collapsed, "breached_area": sum(self.open_area.values())}

    # Pressures

    def differential_shielding(self, zone):
        ms = shielded = self.drawn.ms
        if self.option("differential_shielding"):
            spacing = self.house.settings["debris"]["building_spacing"]
            edge = self.house.zones[zone]["edge"][self.direction]
            if spacing == 40 and not edge:
                shielded = 1.0
            if spacing == 20 and edge:
                shielded = {0.85: 0.7, 0.95: 0.8}.get(ms, ms)
        return (shielded / ms) ** 2

    def zone_pressures(self, kind, qz_kc):
        pressures = {}
        for name, zone in self.house.zones.items():
            drawn = self.drawn.zones[name]
            eave = drawn["cpe_eave"] if kind == "cpe_str" or self.option("eave_on_cladding", True) else 0.0
            net = drawn[kind] - zone["cpi_alpha"] * self.cpi - eave
            pressures[name] = qz_kc * self.differential_shielding(name) * net
        return pressures

    def coverage_load(self, name, qz_kc):
        if self.open_area[name]:
            return 0.0
        return qz_kc * (self.drawn.coverages[name]["cpe"] - self.cpi) * self.house.coverages[name]["area"]

    def breaches(self, name, load):
        drawn = self.drawn.coverages[name]
        return load > drawn["strength_positive"] or load < drawn["strength_negative"]

    def face(self, coverage):
        wall = self.house.coverages[coverage]["wall_name"]
        for face, turn in (("windward", 0), ("leeward", 4), ("side 1", 2)):
            if wall in self.house.walls[DIRECTIONS[(self.direction + turn) % 8]]:
                return face
        return "side 2"

    def internal_pressure(self):
        if not any(self.open_area.values()):
            return 0.0
        by_face = {}
        for name, area in self.open_area.items():
            by_face[self.face(name)] = by_face.get(self.face(name), 0.0) + area
        largest = [face for face, area in by_face.items() if area > max(by_face.values()) - TOLERANCE]
        if len(largest) == len(by_face) > 1:
            return -0.3
        if len(largest) > 1:
            return 0.2 if by_face.get("windward") else -0.3

        (dominant,) = largest
        others = sum(area for face, area in by_face.items() if face != dominant)
        ratio = by_face[dominant] / others + TOLERANCE if others else math.inf
        openings = {name: area for name, area in self.open_area.items() if self.face(name) == dominant}
        widest = [name for name, area in openings.items() if area > max(openings.values()) - TOLERANCE]
        cpe = max((self.drawn.coverages[name]["cpe"] for name in widest), key=lambda c: (abs(c), -c))
        if dominant != "windward":
            return -0.3 if ratio < 1.5 else cpe
        table = ((0.5, -0.3), (1.5, 0.2), (2.5, 0.7 * cpe), (6, 0.85 * cpe))
        return next((cpi for below, cpi in table if ratio < below), cpe)

    # The load path

    def type_of(self, name):
        return self.house.types[self.house.connections[name]["type_name"]]

    def group_of(self, name):
        return self.type_of(name)["group_name"]

    def section_of(self, name):
        return self.group_of(name), self.house.connections[name]["section"]

    def place_of(self, name):
        return grid_place(self.house.connections[name]["zone_loc"])

    def failed_share(self, names):
        return sum(name in self.capacity for name in names) / len(names)

    def load(self, name, pressures):
        if name in self.capacity:
            return 0.0
        total = self.drawn.connections[name]["dead_load"]
        for source, coefficient in self.influences[name].items():
            if source in self.house.zones:
                total += coefficient * self.house.zones[source]["area"] * pressures[source]
            else:
                total += coefficient * self.load(source, pressures)
        return total

    def would_close_a_cycle(self, source, target):
        """Whether `source` is `target` or lists it at any depth, whatever the coefficients and whatever has failed."""
        if source in self.house.zones:
            return False
        return source == target or any(self.would_close_a_cycle(deeper, target) for deeper in self.influences[source])

    def neighbours(self, failed, dist_dir):
        fixed, along = (0, 1) if dist_dir == "col" else (1, 0)
        here = self.place_of(failed)
        line = {
            self.place_of(name)[along]: name
            for name in self.house.connections
            if name not in self.capacity
            and self.section_of(name) == self.section_of(failed)
            and self.place_of(name)[fixed] == here[fixed]
        }
        before = max((position for position in line if position < here[along]), default=None)
        after = min((position for position in line if position > here[along]), default=None)
        return [line[position] for position in (before, after) if position is not None]

    def pass_load_on(self, failed):
        def turn(name):
            group, section = self.section_of(name)
            return self.house.groups[group]["dist_order"], group, section, self.place_of(name)

        for name in sorted(failed, key=turn):
            group = self.house.groups[self.group_of(name)]
            if not group["damage_dist"] or group["dist_dir"] == "none":
                continue
            if group["dist_dir"] in ("col", "row"):
                self.share_with_neighbours(name, group["dist_dir"])
            self.apply_patches(name)

    def share_with_neighbours(self, failed, dist_dir):
        neighbours = self.neighbours(failed, dist_dir)
        for neighbour in neighbours:
            own = self.influences[neighbour]
            for source, coefficient in self.influences[failed].items():
                if not self.would_close_a_cycle(source, neighbour):
                    own[source] = own.get(source, 0.0) + coefficient / len(neighbours)
        self.influences[failed] = {}

    def apply_patches(self, failed):
        for (trigger, target), sources in sorted(self.house.patches.items()):
            if trigger == failed and target not in self.capacity:
                for source, coefficient in sources.items():
                    if not self.would_close_a_cycle(source, target):
                        self.influences[target][source] = coefficient

    def collapses(self):
        sections = {}
        for name in self.house.connections:
            sections.setdefault(self.section_of(name), []).append(name)
        return any(
            0 < self.house.groups[group]["trigger_collapse_at"] <= self.failed_share(names)
            for (group, _), names in sections.items()
        )

    # Costs

    def areas(self):
        """The factored damaged area and the total area of each group and pseudo-group."""
        damaged = dict.fromkeys(self.house.groups, 0.0)
        total = dict.fromkeys(self.house.groups, 0.0)
        for name in self.house.connections:
            total[self.group_of(name)] += self.type_of(name)["costing_area"]
            if name in self.capacity:
                damaged[self.group_of(name)] += self.type_of(name)["costing_area"]
        opened = sum(self.open_area.values())
        walls = sum(row["area"] for row in self.house.coverages.values())
        if self.house.coverages:
            damaged["debris"] = opened
            total["debris"] = walls
        if self.option("wall_collapse"):
            rule = self.house.settings["wall_collapse"]
            listed = [name for name, row in self.house.connections.items() if row["type_name"] in rule["type_name"]]
            percent = np.interp(100 * self.failed_share(listed), rule["roof_damage"], rule["wall_damage"])
            damaged["wall"] = max(percent / 100 * walls - opened, 0.0)
            total["wall"] = walls
        factored = dict(damaged)
        for parent, child in self.house.factorings:
            factored[parent] -= damaged[child]
        return factored, total

    def extents(self, factored, total):
        feeders = {}
        for name, group in self.house.groups.items():
            if group["damage_scenario"]:
                feeders.setdefault(group["damage_scenario"], []).append(name)
        for name, scenario in (("debris", "Wall debris damage"), ("wall", "Wall collapse")):
            if name in total:
                feeders[scenario] = [name]
        extents = {}
        for scenario, names in feeders.items():
            whole = sum(total[name] for name in names)
            extents[scenario] = min(sum(max(factored[name], 0.0) for name in names) / whole, 1.0) if whole else 0.0
        return extents

    def repair_cost(self, scenario, x):
        if x == 0:
            return 0.0
        row = self.house.costings[scenario]
        envelope, internal = (
            row[f"{part}_repair_rate"]
            * formula(row[f"{part}_factor_formula_type"], *(row[f"{part}_coeff{i}"] for i in (1, 2, 3)), x)
            for part in ("envelope", "internal")
        )
        return x * (row["surface_area"] * envelope + internal)

    def water_ingress(self, speed, di_except_water, extents, cost_at_total_loss):
        """The ingress in % and its cost."""
        if not self.option("water_ingress"):
            return 0.0, 0.0
        if di_except_water == 1:
            return 100.0, cost_at_total_loss
        rule = self.house.settings["water_ingress"]
        band = sum(threshold < di_except_water for threshold in rule["thresholds"])
        zero = rule["speed_at_zero_wi"][band]
        full = rule["speed_at_full_wi"][band]
        w = NormalDist((zero + full) / 2, (full - zero) / 6).cdf(speed)
        damaged = [(self.house.costings[name]["water_ingress_order"], name) for name, x in extents.items() if x > 0]
        rows = sorted(self.house.water_costings[min(damaged)[1] if damaged else "WI only"])
        costs = [base_cost * formula(*shape, w) if w else 0.0 for _, base_cost, *shape in rows]
        return 100 * w, np.interp(100 * w, [row[0] for row in rows], costs)

    def costs(self, speed, water_cost_at_total_loss):
        factored, total = self.areas()
        extents = self.extents(factored, total)
        costs = {scenario: self.repair_cost(scenario, x) for scenario, x in extents.items()}
        repair_cost = sum(costs.values())
        replace_cost = self.house.data["replace_cost"]
        di_except_water = min(repair_cost / replace_cost, 1.0)
        ingress, water_cost = self.water_ingress(speed, di_except_water, extents, water_cost_at_total_loss)
        return {
            "damaged_area": factored,
            "cost": costs,
            "repair_cost": repair_cost,
            "di_except_water": di_except_water,
            "water_ingress_perc": ingress,
            "water_ingress_cost": water_cost,
            "di": min((repair_cost + water_cost) / replace_cost, 1.0),
        }


class SteppedHouse(PlainHouse):
    """The wind jumps from speed to speed, with one round of failures at each."""

    def __init__(self, house, drawn):
        super().__init__(house, drawn)
        self.report = {"water_ingress_cost": 0.0}

    def advance_to(self, speed):
        """Return what the house reports at `speed`, keyed by result column."""
        if not self.collapsed:
            loads = self.loads_at(speed)
            self.one_round(speed)
            self.report = loads | self.state() | self.costs(speed, self.report["water_ingress_cost"])
        return self.report


class ContinuousHouse(PlainHouse):
    """The wind rises from 0, and waits at each failure until the house has settled."""

    def __init__(self, house, drawn):
        super().__init__(house, drawn)
        self.settle(0.0)

    def settle(self, speed):
        while not self.collapsed and self.one_round(speed):
            pass

    def next_failure(self):
        """The lowest speed at which something breaks. A load is its value in a calm, plus V² times a constant."""
        calm = self.loads_at(0.0)
        storm = self.loads_at(100.0)
        shares_of_storm = [math.inf]
        for name, dead_load in calm["load"].items():
            uplift = dead_load - storm["load"][name]
            if uplift > 0:
                shares_of_storm.append((self.drawn.connections[name]["strength"] + dead_load) / uplift)
        for name, load in storm["coverage_load"].items():
            if load != 0:
                strength = self.drawn.coverages[name]["strength_positive" if load > 0 else "strength_negative"]
                shares_of_storm.append(strength / load)
        return 100.0 * math.sqrt(min(shares_of_storm) * JUST_PAST)

    def advance_to(self, speed):
        """Return what the house reports at `speed`, keyed by result column."""
        while not self.collapsed and (failure := self.next_failure()) <= speed:
            self.settle(failure)
        return self.loads_at(speed) | self.state() | self.costs(speed, water_cost_at_total_loss=0.0)
