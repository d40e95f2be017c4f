"""The keys of a house's description. The reader, the app's form and the docs all follow this one definition."""

from dataclasses import dataclass

from vaws_db.inputs.columns import Column

MOST_ZONES = 6_000  # a roof of 60 m by 30 m, with frames and battens 0.6 m apart, has about 5,700


@dataclass(frozen=True)
class Key(Column):
    """A key by its dotted name. Where the default is None, the value follows from other keys."""

    unit: str = ""


def _mean_and_cov(name: str, meaning: str, unit: str, most: float) -> tuple[Key, ...]:
    return (
        Key(f"{name}.mean", float, f"Mean {meaning}", None, gt=0, le=most, unit=unit),
        Key(f"{name}.cov", float, f"Coefficient of variation of the {meaning}", None, ge=0, le=1),
    )


def _strength(name: str, joint: str, most: float) -> tuple[Key, ...]:
    capacity = f"Tabulated capacity of {joint}, in place of its mean and cov"
    return (
        *_mean_and_cov(f"connections.{name}", f"strength of {joint}", "kN", most),
        Key(f"connections.{name}.capacity", float, capacity, None, gt=0, le=most, unit="kN"),
    )


def _by_name(*keys: Key) -> dict[str, Key]:
    return {key.name: key for key in keys}


KEYS = _by_name(
    Key("replace_cost", float, "Cost of replacing the house", None, ge=1_000, le=10**9, unit="dollars"),
    Key("shape.length", float, "Length along the ridge, east to west, wall to wall", ge=2, le=100, unit="m"),
    Key("shape.width", float, "Width across the ridge, north to south, wall to wall", ge=2, le=40, unit="m"),
    Key("shape.wall_height", float, "Height from the ground to the top of the wall", ge=1.5, le=12, unit="m"),
    Key("shape.pitch", float, "Slope of the roof", ge=5, le=35, unit="degrees"),
    Key("shape.roof", str, "Form of the roof", choices=("gable", "hip")),
    Key("shape.eaves", float, "Overhang in plan; a gable end has none", 0.6, ge=0, le=2, unit="m"),
    Key("shape.frame_spacing", float, "Greatest distance between roof frames", 0.9, ge=0.3, le=5, unit="m"),
    Key("shape.batten_spacing", float, "Greatest distance between battens, up the slope", 0.9, ge=0.3, le=3, unit="m"),
    Key("connections.like", str, "The house whose strengths are the defaults", choices=("1960s", "modern")),
    *_strength("fastener", "one sheet fastener", most=20),
    Key("connections.fasteners_per_metre", float, "Sheet fasteners along a batten", None, ge=0.5, le=50, unit="per m"),
    Key(
        "connections.fasteners_per_metre_at_edges",
        float,
        "Sheet fasteners along an eave or ridge batten",
        None,
        ge=0.5,
        le=50,
        unit="per m",
    ),
    *_strength("batten", "a batten-to-frame joint", most=100),
    *_strength("rafter", "a frame-to-wall joint", most=500),
    Key("site.terrain", str, "AS/NZS 1170.2 terrain category", choices=("2", "2.5", "3")),
    Key("site.shielded", bool, "Whether neighbouring buildings shield the house", False),
    Key(
        "site.debris",
        str,
        "Windborne debris around the house",
        "tropical_town",
        choices=("tropical_town", "capital_city", "none"),
    ),
    Key("pressure.structure_share", float, "Share of the cladding's Cpe that the frames feel", 0.5, gt=0, le=1),
)

OPENING_KEYS = _by_name(
    Key("opening.wall", str, "The wall that the opening is in", choices=("south", "west", "north", "east")),
    Key("opening.kind", str, "What the opening is", choices=("window", "door")),
    Key("opening.area", float, "Area of one opening", ge=0.01, unit="m²"),
    Key("opening.count", int, "Number of such openings", 1, ge=1, le=100),
    *_mean_and_cov("opening.strength", "pressure that breaks it, inwards or outwards", "kPa", most=100),
    *_mean_and_cov("opening.momentum", "momentum of debris that breaks it", "kg·m/s", most=100_000),
)
