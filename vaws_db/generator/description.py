"""What a description says of a house, with every default filled in. Lengths are in m and forces in kN."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from vaws_db.scenario.settings import Settings


class Wall(NamedTuple):
    """A wall, or a wind that blows straight at it. In plan, x runs east and y north."""

    name: str
    number: str  # its name in the tables, where VAWS needs a whole number
    east: int  # with `north`, the way that it faces
    north: int

    def facing(self, wind: "Wall") -> int:
        """1 if the wall is windward, -1 if it is leeward, and 0 if it is a side wall."""
        return self.east * wind.east + self.north * wind.north

    @property
    def is_end(self) -> bool:
        """Whether the wall stands across the ridge."""
        return self.east != 0


SOUTH = Wall("south", "1", east=0, north=-1)
WEST = Wall("west", "2", east=-1, north=0)
NORTH = Wall("north", "3", east=0, north=1)
EAST = Wall("east", "4", east=1, north=0)
WALLS = {wall.name: wall for wall in (SOUTH, WEST, NORTH, EAST)}

# The walls that each wind blows at.
WINDS = {
    "S": (SOUTH,),
    "SW": (SOUTH, WEST),
    "W": (WEST,),
    "NW": (NORTH, WEST),
    "N": (NORTH,),
    "NE": (NORTH, EAST),
    "E": (EAST,),
    "SE": (SOUTH, EAST),
}


class Spread(NamedTuple):
    """A random quantity, by its mean and its coefficient of variation."""

    mean: float
    cov: float

    @property
    def std(self) -> float:
        return self.mean * self.cov


@dataclass(frozen=True)
class Shape:
    """The walls stand on the rectangle from (0, 0) to (length, width), and the ridge runs along x."""

    length: float
    width: float
    wall_height: float
    pitch: float  # degrees
    roof: str
    eaves: float
    frame_spacing: float
    batten_spacing: float

    @property
    def is_hip(self) -> bool:
        return self.roof == "hip"

    @property
    def cos_pitch(self) -> float:
        return math.cos(math.radians(self.pitch))

    @property
    def rise(self) -> float:
        """The height of the ridge above the walls."""
        return self.width / 2 * math.tan(math.radians(self.pitch))

    @property
    def mean_roof_height(self) -> float:
        return self.wall_height + self.rise / 2

    @property
    def floor_area(self) -> float:
        return self.length * self.width

    @property
    def end_eaves(self) -> float:
        """The overhang at the east and west walls."""
        return self.eaves if self.is_hip else 0.0

    @property
    def roof_area(self) -> float:
        """The area on the slope, eaves included."""
        return (self.length + 2 * self.end_eaves) * (self.width + 2 * self.eaves) / self.cos_pitch

    def wall_length(self, wall: Wall) -> float:
        return self.width if wall.is_end else self.length

    def depth(self, wall: Wall) -> float:
        """The distance from a wall to the opposite one."""
        return self.length if wall.is_end else self.width

    def wall_area(self, wall: Wall) -> float:
        """The area of a wall with its openings, and with its gable if it has one."""
        gable = self.width * self.rise / 2 if wall.is_end and not self.is_hip else 0.0
        return self.wall_length(wall) * self.wall_height + gable


class Joints(NamedTuple):
    """How the roof is held down."""

    fastener: Spread
    fasteners_per_metre: float
    fasteners_per_metre_at_edges: float
    batten: Spread
    rafter: Spread


class Opening(NamedTuple):
    """One or more equal windows or doors in a wall."""

    wall: Wall
    kind: str
    area: float  # of each, m²
    quantity: int
    strength: Spread  # kPa
    momentum: Spread  # kg·m/s


@dataclass(frozen=True)
class Description:
    replace_cost: float
    shape: Shape
    joints: Joints
    openings: list[Opening]
    structure_share: float
    settings: Settings
