"""The strengths and weights that a description starts from."""

from vaws_db.generator.description import Joints, Spread

# James Cook University's figures for a 1960s Queensland house and for a modern one, from the VAWS repository.
# The modern counts of fasteners are our scaling of the older ones, by 5.5 to a connection against 3.5.
JOINTS = {
    "1960s": Joints(
        fastener=Spread(0.77, 0.15),
        fasteners_per_metre=3.9,
        fasteners_per_metre_at_edges=6.7,
        batten=Spread(3.6, 0.35),
        rafter=Spread(6.5, 0.30),
    ),
    "modern": Joints(
        fastener=Spread(0.77, 0.15),
        fasteners_per_metre=6.1,
        fasteners_per_metre_at_edges=10.5,
        batten=Spread(6.6, 0.30),
        rafter=Spread(24.5, 0.30),
    ),
}

# kPa on the area that a connection carries.
DEAD_LOADS = {"sheeting": Spread(0.05, 0.075), "batten": Spread(0.11, 0.075), "rafter": Spread(0.415, 0.075)}

# Far above any wind or debris, so that the coverage never fails.
UNBREAKABLE_STRENGTH = Spread(1_000, 0)  # kPa
UNBREAKABLE_MOMENTUM = Spread(1_000_000, 0)  # kg·m/s

# The windows are those of VAWS's housetype1c: any hit breaks one.
OPENING_STRENGTHS = {"window": Spread(3.7, 0.5), "door": UNBREAKABLE_STRENGTH}
OPENING_MOMENTA = {"window": Spread(0.05, 0.2), "door": UNBREAKABLE_MOMENTUM}


def from_capacity(capacity: float) -> Spread:
    """The strength whose 5th percentile is a capacity from the timber code, as Geoscience Australia takes it."""
    return Spread(1.85 * capacity, 0.35)
