"""Seeded houses that are valid but make no structural sense, to reach what a tidy roof never does."""

from random import Random

from houses import House

SCENARIOS = ("Loss of roof sheeting", "Loss of battens", "Loss of roof structure")
CELLS = [f"{column}{row}" for column in ("B", "Z", "AA") for row in (1, 2, 3, 10)]


def random_house(seed, tangled):
    """In a `tangled` house any earlier connection can be a source; otherwise only those of earlier groups."""
    rng = Random(seed)
    house = House(empty=True).speeds(15, 90, 5)
    house.data |= {"replace_cost": rng.choice((9000, 30000)), "cpe_cv": 0.25, "cpe_str_cv": 0.15}
    house.profiles = {"profile.csv": [(3, 0.8, 0.95), (10, 1.0, 1.05)]}
    add_zones(house, rng)
    add_groups(house, rng)
    add_connections(house, rng, tangled)
    add_coverages(house, rng)
    add_costs(house, rng)
    return house.set(
        {
            "main.no_models": 8,
            "main.random_seed": seed,
            "main.wind_direction": "RANDOM",
            "main.regional_shielding_factor": rng.choice((0.85, 1.0)),
            "options.differential_shielding": rng.random() < 0.7,
            "options.eave_on_cladding": rng.random() < 0.7,
            "options.water_ingress": rng.random() < 0.7,
            "debris.building_spacing": rng.choice((20, 40)),
            "water_ingress.di_threshold_wi": 0.0,
            "water_ingress.thresholds": [0.07, 0.23],
            "water_ingress.speed_at_zero_wi": [10, 0, -20],
            "water_ingress.speed_at_full_wi": [90, 70, 50],
        }
    )


def add_zones(house, rng):
    def by_direction(low, high):
        return [rng.uniform(low, high) for _ in range(8)]

    for i in range(10):
        house.add_zone(
            f"z{i}",
            area=rng.uniform(0.3, 2.0),
            cpe=by_direction(-2.0, 0.3),
            cpe_str=by_direction(-1.5, 0.2),
            cpe_eave=by_direction(-0.3, 0.7) if rng.random() < 0.4 else 0.0,
            cpi_alpha=rng.choice((0.0, 0.5, 1.0)),
            edge=[rng.randrange(2) for _ in range(8)],
        )


def add_groups(house, rng):
    directions = ["col", "row", rng.choice(("col", "row", "patch")), rng.choice(("patch", "patch", "none"))]
    rng.shuffle(directions)
    for name, dist_dir in zip(rng.sample(("cleat", "nail", "screw", "strap"), 4), directions, strict=True):
        house.add_group(
            name,
            dist_dir,
            rng.choice((*SCENARIOS, "")),
            dist_order=rng.randint(1, 3),
            damage_dist=int(rng.random() < 0.9),
            trigger_collapse_at=rng.choice((0.0, 0.0, 0.0, 0.0, 0.8, 1.0)),
            flag_pressure=rng.choice(("cpe", "cpe_str")),
        )
        for i in range(3):
            strength = rng.uniform(0.8, 7.0)
            dead_load = rng.choice((0.0, rng.uniform(0.02, 0.3)))
            house.add_type(f"{name}{i}", name, strength, dead_load, rng.choice((0.25, 0.5, 2.0)), cv=0.4)


def add_connections(house, rng, tangled):
    """Sources and patch sources come from earlier in one list, so the files hold no cycle."""
    places = [
        (group, section, cell)
        for group in house.groups
        for section in rng.sample(("1", "2", "10"), rng.randint(1, 2))
        for cell in rng.sample(CELLS, rng.randint(6, 11))
    ]
    if tangled:
        rng.shuffle(places)
    names = [f"c{number}" for number in rng.sample(range(1000), len(places))]

    def sources(i):
        earlier = [j for j in range(i) if tangled or places[j][0] != places[i][0]]
        in_section = [j for j in earlier if places[j][:2] == places[i][:2]]
        pools = [list(house.zones), [names[j] for j in earlier], [names[j] for j in in_section]]
        chosen = [rng.choice(rng.choice([pool for pool in pools if pool])) for _ in range(rng.randint(1, 3))]
        return {name: 0.0 if rng.random() < 0.08 else rng.uniform(-0.2, 1.2) for name in chosen}

    for i, (group, section, cell) in enumerate(places):
        house.add_connection(names[i], cell, sources(i), f"{group}{rng.randrange(3)}", section)
    for _ in places:
        failed, target = rng.sample(range(len(places)), 2)
        existing = rng.choice(list(house.influences[names[target]]))
        house.add_patch(names[failed], names[target], sources(target) | {existing: rng.choice((0.0, 0.7))})


def add_coverages(house, rng):
    for i in range(rng.choice((0, 2, 6, 9))):
        area = rng.choice((0.5, 1.0, 1.0, 1.5, 3.0))
        house.add_coverage(
            f"opening{i}",
            rng.choice(("south", "west", "north", "east")),
            area,
            [rng.uniform(-0.9, 0.9) for _ in range(8)],
            rng.choice(("window", "door")),
            strength_in=area * rng.uniform(0.2, 2.0),
            strength_out=-area * rng.uniform(0.2, 2.0),
            cv=0.3,
        )


def add_costs(house, rng):
    def shape():
        return rng.choice(((1, rng.uniform(0, 0.4), -0.5, 1.3), (2, rng.uniform(0.8, 1.2), rng.uniform(0.1, 0.6), 0.0)))

    for name in (*SCENARIOS, "Wall debris damage", "Wall collapse"):
        house.add_costing(name, rng.uniform(10, 40), 100.0, shape(), rng.uniform(0, 2000), shape(), rng.randint(1, 3))
    for name in (*house.costings, "WI only"):
        house.add_water_costing(name, [(ingress, rng.uniform(0, 3000)) for ingress in (5, 40, 90)], shape())

    groups = list(house.groups)
    if house.coverages:
        groups += ["debris", "wall"]
        types = sorted({row["type_name"] for row in house.connections.values()})
        house.set(
            {
                "options.wall_collapse": True,
                "wall_collapse.type_name": rng.sample(types, 3),
                "wall_collapse.roof_damage": [10, 45, 80],
                "wall_collapse.wall_damage": [0, 30, 95],
            }
        )
    for parent, child in rng.sample([(a, b) for a in groups for b in groups if a != b], 3):
        house.add_factoring(parent, child)
