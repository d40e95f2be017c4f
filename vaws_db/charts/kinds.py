"""The table of the charts that `plot` draws. A new chart is one function in this package and one row here.

The command's help lists the table and must start fast, so a row names its function and does not import it.
"""

from typing import Literal, NamedTuple


class Kind(NamedTuple):
    function: str  # as module.function within vaws_db.charts; it returns a Figure
    takes: Literal["compared", "curves", "failures", "loads", "scenario", "flights"]  # see contents.py
    shows: str  # for the help
    options: tuple[str, ...] = ()  # the options of `plot` that choose what is drawn
    priced: bool = False  # whether it shows dollars that rest on a hazard, which its picture must then state

    @property
    def of(self) -> Literal["runs", "run", "house"]:
        """What the user must name: several runs or a study, one run, or a house (by a run or by its scenario)."""
        if self.takes == "compared":
            return "runs"
        return "house" if self.takes in ("scenario", "flights") else "run"


KINDS = {
    "vulnerability": Kind(
        "comparison.curves_together", "compared", "mean, spread and fits of one run, or the means of several"
    ),
    "benefit": Kind("comparison.benefit", "compared", "damage saved against the first run, with its 95 % band"),
    "cost-loss": Kind("money.cost_against_loss", "compared", "retrofit cost against annual loss", priced=True),
    "net-gain": Kind("money.net_gain", "compared", "net present value of each option", priced=True),
    "fragility": Kind("curves.fragility", "curves", "houses that reach each damage state, and the fits"),
    "repair-cost": Kind("curves.repair_cost", "curves", "mean cost by damage scenario"),
    "water-cost": Kind("curves.water_cost", "curves", "cost of water ingress"),
    "debris-items": Kind("curves.debris_items", "curves", "items released per house"),
    "debris-impacts": Kind("curves.debris_impacts", "curves", "items that hit the house"),
    "breached": Kind("curves.breached", "curves", "share of houses breached or collapsed"),
    "cpi": Kind("curves.cpi", "curves", "internal pressure coefficient"),
    "heatmap": Kind("roof.heatmap", "failures", "failure speeds on the roof plan", ("group", "model", "fixed_scale")),
    "strength": Kind("connections.strength", "failures", "strength by connection type"),
    "failure-speed": Kind("connections.failure_speed", "failures", "failure speed by connection type"),
    "loads": Kind("connections.load_curve", "loads", "a connection's traced load", ("connection", "model")),
    "layout": Kind("layout.layout_plan", "scenario", "a described house's roof, walls and openings", ("direction",)),
    "cpe": Kind("zones.cpe_plan", "scenario", "zones' mean Cpe for cladding", ("direction",)),
    "cpe-str": Kind("zones.cpe_str_plan", "scenario", "zones' mean Cpe for the structure", ("direction",)),
    "cpe-eave": Kind("zones.cpe_eave_plan", "scenario", "zones' mean Cpe under the eaves", ("direction",)),
    "cpi-alpha": Kind("zones.cpi_alpha_plan", "scenario", "zones' share of the internal pressure"),
    "edges": Kind("zones.edge_plan", "scenario", "edge zones", ("direction",)),
    "influences": Kind("influences.influence_plan", "scenario", "what loads a connection", ("connection",)),
    "patch": Kind("influences.patch_plan", "scenario", "what a connection's failure changes", ("connection",)),
    "gust-profiles": Kind("house_curves.gust_profiles", "scenario", "gust speed against height"),
    "water-curves": Kind("house_curves.water_curves", "scenario", "water ingress against speed"),
    "wall-collapse": Kind("house_curves.wall_collapse", "scenario", "wall damage against roof damage"),
    "debris-flights": Kind(
        "debris.debris_flights", "flights", "debris sources and sample flights", ("speed", "direction")
    ),
}

# What `vulnerability` draws when it is given one run.
ONE_VULNERABILITY = Kind("curves.vulnerability", "curves", "mean, spread and fits")
