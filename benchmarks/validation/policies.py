"""What the policies save against the best fixed rota, and what the bound leaves."""

from collections.abc import Iterator

from benchmarks.measure import SHARED, mount_isa
from benchmarks.validation.rows import Row, bounded, stated
from dustplan.core import load_site, policy_study


def savings() -> Iterator[Row]:
    """State each policy's saving at Woomera and at Mount Isa."""
    woomera = policy_study(load_site(SHARED / "sites/woomera"))
    why = "Its tuning years are made from the one recorded year, which flatters it."
    saving_percent = 100 * woomera.saving_share(woomera.policies[woomera.recommended].plan.total_cost)
    yield bounded(
        f"Woomera: the recommended policy, `{woomera.recommended}`, saves, %", "", saving_percent, low=2, why=why
    )
    for name, result in (("Woomera", woomera), ("Mount Isa", policy_study(mount_isa()))):
        for policy in ("seasonal", "reactive"):
            if policy != result.recommended:
                saving_percent = 100 * result.saving_share(result.policies[policy].plan.total_cost)
                yield stated(f"{name}: `{policy}` saves, %", saving_percent, f"`{result.recommended}` is recommended.")
        bound_percent = 100 * result.saving_share(result.lower_bound)
        yield stated(
            f"{name}: no policy can save more than, %", bound_percent, "The lower bound, with perfect foresight."
        )
