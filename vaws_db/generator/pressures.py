"""From the standard's coefficients to those of each zone and wall, in eight winds. All of this is our modelling."""

from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from vaws_db.generator import standard
from vaws_db.generator.description import WALLS, WINDS, Description, Shape, Wall
from vaws_db.generator.roof import TINY, Face
from vaws_db.generator.rows import Rows

# The local factor on cladding is 1.5 within a of an edge and 2 within a/2. So each of these widths, in a, adds a half.
_LOCAL_WIDTHS = (1.0, 0.5)
_LOCAL_STEP = 0.5


def _mean_wall_cpe(shape: Shape, wall: Wall, wind: Wall, stretch: tuple[float, float]) -> float:
    """The standard's coefficient in a straight wind, averaged along a stretch of the wall."""
    near, far = stretch  # from the windward corner
    if wind.east > 0 or wind.north > 0:  # the stretch is measured from the leeward corner
        length = shape.wall_length(wall)
        near, far = length - far, length - near
    total = 0.0
    for band in standard.wall_bands(shape, wall, wind):
        overlap = max(0.0, min(far, band.end) - max(near, band.start))
        total += band.cpe * overlap
    return total / (far - near)


def wall_cpe(shape: Shape, wall: Wall, direction: str, stretch: tuple[float, float]) -> float:
    """The mean coefficient of a stretch of wall, which is measured from the wall's west or south end."""
    winds = WINDS[direction]
    if wall in winds:
        return standard.WINDWARD_WALL
    return sum(_mean_wall_cpe(shape, wall, wind, stretch) for wind in winds) / len(winds)


def _downwind(shape: Shape, wind: Wall, start: float, end: float) -> Polygon:
    """The part of the roof's plan that lies between two distances from its windward edge."""
    west = -shape.end_eaves
    east = shape.length + shape.end_eaves
    south = -shape.eaves
    north = shape.width + shape.eaves
    depth = east - west if wind.is_end else north - south
    near, far = (min(max(distance, 0), depth) for distance in (start, end))
    bounds = {
        "south": (west, south + near, east, south + far),
        "north": (west, north - far, east, north - near),
        "west": (west + near, south, west + far, north),
        "east": (east - far, south, east - near, north),
    }
    return shapely.box(*bounds[wind.name]) if far - near > TINY else Polygon()


def _upwind_edges(face: Face, wind: Wall) -> list[LineString]:
    """The ridge, hips and outer edges over which the wind comes onto a face."""
    edges = []
    for (x0, y0), (x1, y1) in pairwise(face.outline.exterior.coords):
        # The outline runs anticlockwise, so this normal points out of the face.
        outward_east = y1 - y0
        outward_north = x0 - x1
        if outward_east * wind.east + outward_north * wind.north > TINY:
            edges.append(LineString([(x0, y0), (x1, y1)]))
    return edges


def _near_edges(shape: Shape, face: Face, wind: Wall, width: float) -> Geometry:
    """The region within `width` of the windward edge. Unless the roof is flat, also that behind the ridge or a hip."""
    edges = _upwind_edges(face, wind) if shape.pitch >= standard.LOW_PITCH else []
    return shapely.union_all([_downwind(shape, wind, 0, width), *(edge.buffer(width) for edge in edges)])


def _shares_within(outlines: np.ndarray, region: Geometry) -> np.ndarray:
    """The share of each outline's area that lies in the region."""
    shapely.prepare(region)
    inside = shapely.covers(region, outlines)
    cut = shapely.intersects(region, outlines) & ~inside  # only these need the slow intersection
    shares = inside.astype(float)
    shares[cut] = shapely.area(shapely.intersection(region, outlines[cut])) / shapely.area(outlines[cut])
    return shares


def _cladding_cpe(shape: Shape, face: Face, wind: Wall) -> np.ndarray:
    """For each zone of a face, the mean over its area of the standard's coefficient times the local factor."""
    outlines = np.array([zone.outline for zone in face.zones])
    local_regions = [_near_edges(shape, face, wind, width * standard.edge_width(shape)) for width in _LOCAL_WIDTHS]
    cpe = np.zeros(len(outlines))
    for band in standard.roof_bands(shape, face.wall, wind):
        region = _downwind(shape, wind, band.start, band.end)
        cpe += band.cpe * _shares_within(outlines, region)
        for local in local_regions:
            cpe += band.cpe * _LOCAL_STEP * _shares_within(outlines, region & local)
    return cpe


def _on_leading_edge(shape: Shape, face: Face, wind: Wall) -> np.ndarray:
    """For each zone of a face, whether more than half of it is within a of the windward edge."""
    outlines = np.array([zone.outline for zone in face.zones])
    return _shares_within(outlines, _downwind(shape, wind, 0, standard.edge_width(shape))) > 0.5 + 1e-4


def add_zones(rows: Rows, house: Description, face: Face) -> None:
    """Add a face's zones, with their outlines and their coefficients in each wind."""
    shape = house.shape
    for zone in face.zones:
        rows.add("zones", name=zone.name, area=zone.area, cpi_alpha=zone.indoor_share, wall_dir=0)
        rows.add_outline("zone_outlines", zone.outline, name=zone.name)
    straight_cpe = {wind: _cladding_cpe(shape, face, wind) for wind in WALLS.values()}
    straight_edges = {wind: _on_leading_edge(shape, face, wind) for wind in WALLS.values()}
    for direction, winds in WINDS.items():
        cpes = np.mean([straight_cpe[wind] for wind in winds], axis=0).tolist()
        edges = np.any([straight_edges[wind] for wind in winds], axis=0).tolist()
        for zone, cpe, edge in zip(face.zones, cpes, edges, strict=True):
            eave_share = 1 - zone.indoor_share
            cpe_eave = eave_share * wall_cpe(shape, face.wall, direction, zone.stretch) if eave_share else 0.0
            rows.add("zones_cpe_mean", name=zone.name, wind_dir=direction, cpe=cpe)
            rows.add("zones_cpe_str_mean", name=zone.name, wind_dir=direction, cpe=house.structure_share * cpe)
            rows.add("zones_cpe_eave_mean", name=zone.name, wind_dir=direction, cpe=cpe_eave)
            rows.add("zones_edge", name=zone.name, wind_dir=direction, edge=int(edge))
