"""How a vertical load on the roof reaches the walls. Every member is a simple beam, so the lever rule decides.

A full truss spans from the south wall to the north one. At a hip end, jack frames span from their wall to a hip. Each
hip spans from a corner of the side walls to the middle of the last full truss.
"""

from typing import NamedTuple

from shapely import Polygon, box

from vaws_db.generator.description import NORTH, SOUTH, WEST, Shape, Wall
from vaws_db.generator.roof import TINY, Face, Zone


class Support(NamedTuple):
    """Where a frame is tied to a wall."""

    wall: Wall
    frame: int  # its place among the frames of the face over that wall


class Frames:
    """The supports of a roof, and the share of a load that each one takes."""

    def __init__(self, shape: Shape, faces: list[Face]) -> None:
        self._shape = shape
        self._faces = {face.wall: face for face in faces}

    def supports(self, face: Face) -> list[Support]:
        """The supports on the wall under a face, in order. The corners belong to the side walls."""
        least = TINY if face.wall.is_end else -TINY
        return [
            Support(face.wall, frame) for frame in range(len(face.frames)) if self._from_corner(face, frame) > least
        ]

    def position(self, support: Support) -> str:
        """What the support holds: `gable`, `corner`, `jack`, `girder` (the last full truss) or "" (any other)."""
        from_corner = self._from_corner(self._faces[support.wall], support.frame)
        if not self._shape.is_hip:
            return "gable" if from_corner < TINY else ""
        half_span = self._shape.width / 2
        if from_corner < TINY:
            return "corner"
        if support.wall.is_end or from_corner < half_span - TINY:
            return "jack"
        return "girder" if from_corner < half_span + TINY else ""

    def outline(self, support: Support) -> Polygon:
        """The part of the roof that is lost with a support. That is its frame's strip, or the whole corner of a hip."""
        face = self._faces[support.wall]
        strip = face.strips[support.frame]
        if self.position(support) != "corner":
            return strip
        at_west = face.frames[support.frame] < self._shape.length / 2
        corner_x = -self._shape.eaves if at_west else self._shape.length + self._shape.eaves
        west, south, east, north = strip.bounds
        return box(min(corner_x, west), south, max(corner_x, east), north)

    def shares(self, face: Face, zone: Zone) -> dict[Support, float]:
        """The share of a zone's vertical load that each support takes. The shares add up to 1.

        A load on the eaves lies outside the span, so the near support takes more than all of it.
        """
        along = face.frames[zone.frame]
        span = self._from_corner(face, zone.frame)  # of a jack frame, since the hips run at 45° in plan
        position = self.position(Support(face.wall, zone.frame))
        if position not in ("corner", "jack"):
            from_south = zone.inward if face.wall == SOUTH else self._shape.width - zone.inward
            return self._truss(along, from_south)
        if position == "corner":  # at and beyond the corner, the frame hangs from the hip alone
            return self._hip(face, along, span)
        to_hip = min(zone.inward / span, 1.0)
        shares = {support: to_hip * share for support, share in self._hip(face, along, span).items()}
        return {Support(face.wall, zone.frame): 1 - to_hip, **shares}

    def _from_corner(self, face: Face, frame: int) -> float:
        """The distance of a frame from the nearer end of its wall. It is negative out on a hip's eaves."""
        along = face.frames[frame]
        return min(along, self._shape.wall_length(face.wall) - along)

    def _support_at(self, wall: Wall, x: float) -> Support:
        return Support(wall, next(i for i, along in enumerate(self._faces[wall].frames) if abs(along - x) < 2 * TINY))

    def _truss(self, x: float, from_south: float) -> dict[Support, float]:
        """The shares of a load on the full truss at `x`."""
        to_north = from_south / self._shape.width
        return {self._support_at(SOUTH, x): 1 - to_north, self._support_at(NORTH, x): to_north}

    def _hip(self, face: Face, along: float, from_corner: float) -> dict[Support, float]:
        """The shares of a load at the place where the frame at `along` meets its hip."""
        length = self._shape.length
        half_span = self._shape.width / 2
        if face.wall.is_end:
            at_west = face.wall == WEST
            side = SOUTH if along < half_span else NORTH
        else:
            at_west = along < length / 2
            side = face.wall
        to_truss = from_corner / half_span
        last_truss = self._truss(half_span if at_west else length - half_span, half_span)
        shares = {support: to_truss * share for support, share in last_truss.items()}
        return {self._support_at(side, 0 if at_west else length): 1 - to_truss, **shares}
