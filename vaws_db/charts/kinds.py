"""The charts that `plot` draws. The command's help lists them, so this imports nothing heavy."""

from typing import Literal, NamedTuple


class Kind(NamedTuple):
    of: Literal["runs", "run", "house"]
    shows: str
    options: tuple[str, ...] = ()


KINDS = {
    "vulnerability": Kind("runs", "mean, spread and fits of one run, or the means of several"),
    "benefit": Kind("runs", "damage saved against the first run, with its 95 % band"),
    "cost-loss": Kind("runs", "retrofit cost against annual loss"),
    "fragility": Kind("run", "houses in each damage state, and the fits"),
    "repair-cost": Kind("run", "mean cost by damage scenario"),
    "water-cost": Kind("run", "cost of water ingress"),
    "debris-items": Kind("run", "items released per house"),
    "debris-impacts": Kind("run", "items that hit the house"),
    "breached": Kind("run", "share of houses breached or collapsed"),
    "cpi": Kind("run", "internal pressure coefficient"),
    "heatmap": Kind("run", "failure speeds on the roof plan", ("group", "model", "fixed_scale")),
    "strength": Kind("run", "strength by connection type"),
    "failure-speed": Kind("run", "failure speed by connection type"),
    "loads": Kind("run", "a connection's traced load", ("connection", "model")),
    "cpe": Kind("house", "zones' mean Cpe for cladding", ("direction",)),
    "cpe-str": Kind("house", "zones' mean Cpe for the structure", ("direction",)),
    "cpe-eave": Kind("house", "zones' mean Cpe under the eaves", ("direction",)),
    "cpi-alpha": Kind("house", "zones' share of the internal pressure"),
    "edges": Kind("house", "edge zones", ("direction",)),
    "influences": Kind("house", "what loads a connection", ("connection",)),
    "patch": Kind("house", "what a connection's failure changes", ("connection",)),
    "gust-profiles": Kind("house", "gust speed against height"),
    "water-curves": Kind("house", "water ingress against speed"),
    "wall-collapse": Kind("house", "wall damage against roof damage"),
    "debris-flights": Kind("house", "debris sources and sample flights", ("speed", "direction")),
}
