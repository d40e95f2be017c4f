"""Our normal distribution against SciPy's."""

import numpy as np
from scipy import special

from vaws_db.analysis.normal import log_normal_cdf, normal_cdf


def test_it_agrees_with_scipy_from_tail_to_tail():
    z = np.concatenate([np.linspace(-37, 37, 2961), [-1e6, -500, 500, -np.inf, np.inf]])
    np.testing.assert_allclose(normal_cdf(z), special.ndtr(z), rtol=1e-12)
    np.testing.assert_allclose(log_normal_cdf(z), special.log_ndtr(z), rtol=1e-12)
