"""Draw roof.png, the glossary's picture of a roof with its zones and connections: `python docs/make_roof.py`."""

import math
from pathlib import Path

import numpy as np
import vl_convert

from vaws_db.charts.theme import BLUE, CONFIG, GREEN, GREY, INK, PALE, RULE, SKY, VERMILLION
from vaws_db.generator.description import Shape
from vaws_db.generator.roof import roof_faces

SHAPE = Shape(length=6, width=6, wall_height=1.1, pitch=20, roof="gable", eaves=0.5, frame_spacing=1, batten_spacing=1)
FACE = roof_faces(SHAPE)[0]  # the south one, which faces the reader
BATTENS = np.linspace(-SHAPE.eaves, SHAPE.width / 2, len(FACE.zones) // len(FACE.frames))  # y of each, in m
SHEETED_FRAMES = 3  # the sheeting is cut away from the others
CHOSEN_ZONE = "B3"
TIMBER = "#b08d57"
PIXELS_PER_METRE = 66

Point = tuple[float, float]  # pixels, to the right and down


def seen_at(x: float, y: float, height: float) -> Point:
    """The place in the picture of a point of the house, in an oblique view from the south."""
    return 215 + PIXELS_PER_METRE * (x + 0.45 * y), 350 - PIXELS_PER_METRE * (height + 0.55 * y)


def on_roof(x: float, y: float) -> Point:
    rise = min(y, SHAPE.width - y) * math.tan(math.radians(SHAPE.pitch))
    return seen_at(x, y, SHAPE.wall_height + rise)


def line(points: list[Point], colour: str, width: float, fill: str = "none") -> str:
    """A line through the points. The timber shows faintly through its fill."""
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{listed}" stroke="{colour}" stroke-width="{width}" fill="{fill}" fill-opacity="0.85"/>'


def dot(point: Point, colour: str, radius: float) -> str:
    x, y = point
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}" stroke="white"/>'


def text(point: Point, words: str, colour: str, style: str = "") -> str:
    x, y = point
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{words}</text>'


def label(corner: Point, name: str, meaning: str, colour: str, leader: list[Point]) -> list[str]:
    """A name with its meaning under it, and a line that leads to the thing."""
    x, y = corner
    heading = text(corner, name, colour, 'font-weight="bold" font-size="15"')
    return [heading, text((x, y + 18), meaning, GREY), line(leader, colour, 1.2)]


def timber() -> list[str]:
    """The south wall, the frames on it, and the battens on them."""
    wall = [seen_at(0, 0, 0), seen_at(SHAPE.length, 0, 0), on_roof(SHAPE.length, 0), on_roof(0, 0), seen_at(0, 0, 0)]
    parts = [line(wall, RULE, 1, fill=PALE)]
    parts += [line([on_roof(x, BATTENS[0]), on_roof(x, BATTENS[-1])], TIMBER, 6) for x in FACE.frames]
    parts += [line([on_roof(0, y), on_roof(SHAPE.length, y)], GREY, 3) for y in BATTENS]
    return parts


def zones() -> list[str]:
    parts = []
    for zone in FACE.zones:
        if zone.frame < SHEETED_FRAMES:
            fill = SKY if zone.name == CHOSEN_ZONE else "#e3f0f9"
            corners = [on_roof(x, y) for x, y in zone.outline.exterior.coords]
            parts.append(line(corners, BLUE, 0.8, fill))
            if zone.frame > 0 and zone.name != CHOSEN_ZONE:
                x, y = on_roof(zone.outline.centroid.x, zone.outline.centroid.y)
                parts.append(text((x, y + 4), zone.name, BLUE, 'text-anchor="middle" font-size="11"'))
    return parts


def connections() -> list[str]:
    """The fasteners of the chosen zone, and the joints that show where the sheeting is cut away."""
    bare_frames = FACE.frames[SHEETED_FRAMES:]
    parts = [dot(on_roof(x, BATTENS[2]), INK, 3.2) for x in (0.65, 0.88, 1.12, 1.35)]
    parts += [dot(on_roof(x, y), GREEN, 5) for x in bare_frames for y in BATTENS]
    return parts + [dot(on_roof(x, 0), VERMILLION, 7) for x in bare_frames]


def labels() -> list[str]:
    to_zone = [(150, 82), on_roof(0.65, BATTENS[2] + 0.3)]
    to_sheeting = [(168, 198), on_roof(0.65, BATTENS[2])]
    to_batten = [(705, 140), on_roof(6, BATTENS[3])]
    to_rafter = [(665, 290), on_roof(6, 0)]
    return [
        *label((14, 56), f"Zone {CHOSEN_ZONE}", "An area with one wind pressure", BLUE, to_zone),
        *label((14, 202), "Sheeting connection", "The fasteners of one zone", INK, to_sheeting),
        *label((712, 145), "Batten connection", "Holds a batten to a frame", GREEN, to_batten),
        *label((672, 295), "Rafter connection", "Holds a frame to the wall", VERMILLION, to_rafter),
        text(seen_at(0.15, 0, 0.15), "Wall", GREY),
        text(on_roof(2.8, BATTENS[-1] + 0.9), "Ridge", GREY),
    ]


if __name__ == "__main__":
    drawing = "".join([*timber(), *zones(), *connections(), *labels()])
    font = f'font-family="{CONFIG["font"]}" font-size="13"'
    background = '<rect width="880" height="365" fill="white"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 30 880 335" {font}>{background}{drawing}</svg>'
    Path(__file__).with_name("roof.png").write_bytes(vl_convert.svg_to_png(svg, scale=1.5))
