"""A study's door, its cache key, and its two halves."""

import pytest

from dustplan.core import InputError
from dustplan.core.cache import MemoryCache
from dustplan.core.site.complete import PlanSite, required_keys
from dustplan.core.site.document import changed_site
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.scenarios import HEAT_FLOWS, SCENARIOS
from tests.made_up import small_site


class CountingCache(MemoryCache):
    def __init__(self):
        super().__init__()
        self.computed = []

    def get_or_compute(self, key, compute):
        def counted():
            self.computed.append(key)
            return compute()

        return super().get_or_compute(key, counted)


def test_the_door_gives_the_same_site_with_its_complete_type(tmp_path):
    site = small_site(tmp_path)
    complete = PLAN.admit(site)
    assert isinstance(complete, PlanSite)
    assert (complete.model_dump(), complete.path) == (site.model_dump(), site.path)
    assert PLAN.cache_key(complete) == PLAN.cache_key(site)


@pytest.mark.parametrize("key", required_keys(PlanSite))
def test_the_door_names_each_key_that_is_missing(tmp_path, key):
    with pytest.raises(InputError, match=f"the plan study needs {key}. Add it."):
        PLAN.admit(small_site(tmp_path, {key: None}))


def test_the_door_says_how_to_make_a_site_of_a_path(tmp_path):
    with pytest.raises(InputError, match=r"takes a site, not a str\. Make one with load_site"):
        PLAN.result_for(str(tmp_path))


def test_no_two_studies_share_a_cache_key(tmp_path):
    site = small_site(tmp_path)
    assert len({study.cache_key(site) for study in STUDIES.values()}) == len(STUDIES)


def test_new_prices_simulate_no_scenario_again_and_trace_the_heat_only_if_a_plan_moves(tmp_path):
    site = small_site(tmp_path)
    cache = CountingCache()
    flows = HEAT_FLOWS.result_for(site, cache=cache)

    a_cent_more = changed_site(site, {"plant.price_per_mwh": 900.01})
    assert HEAT_FLOWS.result_for(a_cent_more, cache=cache) is flows
    cheap = changed_site(site, {"plant.price_per_mwh": 100})
    assert HEAT_FLOWS.result_for(cheap, cache=cache)["base"].soiling_mwh > flows["base"].soiling_mwh
    assert cache.computed.count(SCENARIOS.cache_key(cheap)) == 1
    assert SCENARIOS.cache_key(cheap) == SCENARIOS.cache_key(site)
