"""What the policies save against the best fixed rota, and what the bound leaves."""

from collections.abc import Iterator

from benchmarks.measure import SHARED, mount_isa
from benchmarks.validation.rows import Row, stated
from dustplan.core import load_site, policy_study
from dustplan.core.studies.policies import PolicyResult


def _rows(name: str, result: PolicyResult) -> Iterator[Row]:
    for policy in ("seasonal", "reactive"):
        least, most = (100 * share for share in result.saving_range(policy))
        verdict = "Recommended" if policy == result.recommended else "Not recommended"
        why = f"{verdict}. With the dust's season shifted as well, from {least:.1f} to {most:.1f}.".replace("-", "−")
        yield stated(
            f"{name}: `{policy}` saves, %", 100 * result.saving_share(result.policies[policy].plan.total_cost), why
        )
    bound_percent = 100 * result.saving_share(result.lower_bound)
    yield stated(f"{name}: no policy can save more than, %", bound_percent, "The lower bound, with perfect foresight.")


def savings() -> Iterator[Row]:
    """State each policy's saving at Woomera and at Mount Isa."""
    yield from _rows("Woomera", policy_study(load_site(SHARED / "sites/woomera")))
    yield from _rows("Mount Isa", policy_study(mount_isa()))
