"""The best that any dispatch can earn from a year's heat, by HiGHS. It shares no code with the product's rule."""

import numpy as np
from scipy import optimize, sparse


def best_earnings(heat_mw, earned_per_mwh_of_heat, rated_heat_mw, storage_mwh):
    """Choose each hour's draw and the store's level, in a year that follows itself. Heat may be thrown away."""
    hours = len(heat_mw)
    same_hour = sparse.eye_array(hours)
    hour_before = sparse.eye_array(hours, k=-1) + sparse.eye_array(hours, k=hours - 1)
    solution = optimize.linprog(
        c=np.concatenate([-earned_per_mwh_of_heat, np.zeros(hours)]),
        A_ub=sparse.hstack([same_hour, same_hour - hour_before]),  # drawn + added to the store ≤ collected
        b_ub=heat_mw,
        bounds=[(0, rated_heat_mw)] * hours + [(0, storage_mwh)] * hours,
        method="highs",
    )
    assert solution.success
    return -solution.fun
