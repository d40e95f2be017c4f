"""Storey loss functions."""

from vaws_db.api.base import Verbs


class StoreyLoss(Verbs):
    pass
