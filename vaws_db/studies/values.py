"""The ranges and defaults of the values that a study file and the options of `derive` and `compare` share."""

from vaws_db.analysis.hazard import REGIONS
from vaws_db.inputs.columns import Column
from vaws_db.scenario.settings import TERRAINS

NO_MEASURE = "none"  # the name of the option without measures

COST = Column("cost", float, "dollars", 0.0, ge=0)
BUDGET = Column("budget", float, "dollars", None, ge=0)
REGION = Column("region", str, default=None, choices=tuple(REGIONS))
TERRAIN = Column("terrain", str, default=None, choices=TERRAINS)
SITE_FACTOR = Column("site_factor", float, "a factor on the wind speed", None, ge=0.1, le=10)
DISCOUNT = Column("discount", float, "a share per year: write 4 % as 0.04", 0.04, ge=0, lt=1)
LIFE = Column("life", float, "years", 50.0, gt=0, le=1000)
