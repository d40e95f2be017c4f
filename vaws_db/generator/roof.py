"""The roof in plan: its faces, the frames and battens on each, and a zone around each place where they cross.

A place on a face is given by `along`, the distance from the west or south end of the face's wall, and by `inward`,
the distance in from that wall, which is negative over the eaves.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import shapely
from shapely import Polygon

from vaws_db.generator.description import EAST, NORTH, SOUTH, WEST, Shape, Wall

TINY = 1e-7  # m, or m²: what is left by rounding alone


@dataclass(frozen=True)
class Zone:
    """The part of a face that is nearest to one crossing of a frame and a batten."""

    name: str  # its grid cell: the frame gives the letters, and the batten the digits
    outline: Polygon
    area: float  # on the slope
    frame: int  # its place among the face's frames
    inward: float  # of its centroid
    stretch: tuple[float, float]  # where it starts and ends along the wall
    batten_length: float  # its mean width, where a hip cuts it
    indoor_share: float  # the rest is eave
    at_eave_or_ridge: bool
    at_gable: bool
    at_hip: bool


@dataclass(frozen=True)
class Face:
    wall: Wall
    outline: Polygon
    frames: list[float]  # where each is, along the wall
    strips: list[Polygon]  # the part of the face that is nearest to each frame
    eave_row: int  # the grid row of the lowest batten
    zones: list[Zone]


def column_letters(index: int) -> str:
    """A for 0, Z for 25 and AA for 26, as in a spreadsheet."""
    earlier, last = divmod(index, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


def _evenly(stops: list[float], spacing: float) -> list[float]:
    """The stops, and between each two the fewest evenly spaced places that are at most `spacing` apart."""
    places = stops[:1]
    for start, end in pairwise(stops):
        gaps = math.ceil((end - start - TINY) / spacing)
        places += [start + (end - start) * gap / gaps for gap in range(1, gaps + 1)]
    return places


def _frames(shape: Shape, wall: Wall) -> list[float]:
    """Under a hip roof there is a frame at each corner of the walls, and one under each end of the ridge."""
    length = shape.wall_length(wall)
    if not shape.is_hip:
        return _evenly([0, length], shape.frame_spacing)
    half_span = shape.width / 2
    return _evenly([-shape.eaves, 0, half_span, length - half_span, length, length + shape.eaves], shape.frame_spacing)


def _battens(shape: Shape) -> list[float]:
    return _evenly([-shape.eaves, shape.width / 2], shape.batten_spacing * shape.cos_pitch)


def _tributaries(places: list[float]) -> list[tuple[float, float]]:
    """For each place, the stretch from halfway to the one before it to halfway to the next."""
    halfway = [(before + after) / 2 for before, after in pairwise(places)]
    return list(pairwise([places[0], *halfway, places[-1]]))


def _walls_under_faces(shape: Shape) -> tuple[Wall, ...]:
    return (SOUTH, NORTH, WEST, EAST) if shape.is_hip else (SOUTH, NORTH)


def most_zones(shape: Shape) -> int:
    """About how many zones the roof has. It is quick, so that an absurd house is refused at once."""
    return 2 * len(_frames(shape, SOUTH)) * len(_battens(shape))


def _in_plan(shape: Shape, wall: Wall, on_face: Polygon) -> Polygon:
    """A polygon of (along, inward) as one of (x, y), anticlockwise from its south-west corner."""
    points = []
    for along, inward in shapely.get_coordinates(on_face).tolist()[:-1]:
        across = inward if wall in (SOUTH, WEST) else shape.depth(wall) - inward
        x, y = (across, along) if wall.is_end else (along, across)
        points.append((round(x, 10), round(y, 10)))
    corners = list(dict.fromkeys(points))
    # The order is ours and not the geometry library's, because the content hash covers it.
    middle_x = sum(x for x, _ in corners) / len(corners)
    middle_y = sum(y for _, y in corners) / len(corners)
    corners.sort(key=lambda corner: math.atan2(corner[1] - middle_y, corner[0] - middle_x))
    first = corners.index(min(corners))
    return Polygon(corners[first:] + corners[:first])


def _face_outline(shape: Shape, wall: Wall) -> Polygon:
    """The face as a polygon of (along, inward). Hips run at 45° in plan, because all faces have one pitch."""
    length = shape.wall_length(wall)
    ridge = shape.width / 2
    ridge_start = ridge if shape.is_hip else 0.0
    eave = [(-shape.end_eaves, -shape.eaves), (length + shape.end_eaves, -shape.eaves)]
    return Polygon([*eave, (length - ridge_start, ridge), (ridge_start, ridge)])


def _face(shape: Shape, wall: Wall, grid_rows: range) -> Face:
    """`grid_rows` numbers the battens, from the eave up."""
    outline = _face_outline(shape, wall)
    frames = _frames(shape, wall)
    bands = _tributaries(_battens(shape))
    strips = []
    zones = []
    for frame, (start, end) in enumerate(_tributaries(frames)):
        strips.append(_in_plan(shape, wall, outline & shapely.box(start, -shape.eaves, end, shape.width / 2)))
        for grid_row, (low, high) in zip(grid_rows, bands, strict=True):
            at_hip = shape.is_hip and high > min(start, shape.wall_length(wall) - end) + TINY
            part = shapely.box(start, low, end, high)
            if at_hip:
                part &= outline
            plan_area = part.area
            if at_hip and plan_area < TINY:
                continue
            part_start, _, part_end, _ = part.bounds
            zone = Zone(
                name=f"{column_letters(frame)}{grid_row}",
                outline=_in_plan(shape, wall, part),
                area=plan_area / shape.cos_pitch,
                frame=frame,
                inward=part.centroid.y if at_hip else (low + high) / 2,
                stretch=(part_start, part_end),
                batten_length=plan_area / (high - low),
                indoor_share=_indoor_share(part, low, high),
                at_eave_or_ridge=grid_row in (grid_rows[0], grid_rows[-1]),
                at_gable=not shape.is_hip and frame in (0, len(frames) - 1),
                at_hip=at_hip,
            )
            zones.append(zone)
    return Face(wall, _in_plan(shape, wall, outline), frames, strips, grid_rows[0], zones)


def _indoor_share(part: Polygon, low: float, high: float) -> float:
    """The share of a zone that is inside its wall. `low` and `high` are how far inward its two sides are."""
    if low >= 0:
        return 1.0
    if high <= 0:
        return 0.0
    start, _, end, _ = part.bounds
    return float((part & shapely.box(start, 0, end, high)).area / part.area)


def roof_faces(shape: Shape) -> list[Face]:
    """The faces over the south and north walls, and for a hip roof those over the west and east walls.

    Grid rows run on from one face to the next, from south to north and then from west to east.
    """
    count = len(_battens(shape))
    faces = []
    for place, wall in enumerate(_walls_under_faces(shape)):
        rows = range(place * count + 1, (place + 1) * count + 1)
        faces.append(_face(shape, wall, rows if wall in (SOUTH, WEST) else rows[::-1]))
    return faces
