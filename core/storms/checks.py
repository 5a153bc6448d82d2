"""What to know before relying on a verdict on spare trucks."""

from collections.abc import Collection
from dataclasses import replace

from dustplan.core.checks import Check, Remedy, decision, note
from dustplan.core.cleaning.costs import water_m3
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.storms.formula import StormCase
from dustplan.core.storms.recorded import DustDays, PastStorms
from dustplan.core.words import count, listed, money, percent, significant

STORM_KEYS = ("storms_per_year", "reflectance_after")
"""The keys of `[storms]` that say how often and how hard storms come."""
_A_TENTH = 0.1


def storms_in_words(case: StormCase) -> str:
    """Name a case's storms, as in "2 storms a year that leave a reflectance of 0.50"."""
    per_year = f"{case.storms_per_year:.3g}"
    storms = "storm a year that leaves" if per_year == "1" else "storms a year that leave"
    return f"{per_year} {storms} a reflectance of {case.reflectance_after:.2f}"


def spares_in_words(case: StormCase) -> str:
    """Name the spares that are worth buying, as in "2 spare trucks" or "no spare truck"."""
    if case.spares_worth_buying is None:
        return "spare trucks without limit"
    return count(case.spares_worth_buying, "spare truck") if case.spares_worth_buying else "no spare truck"


def how_sure(past: PastStorms) -> str:
    """Say what frequencies a record's count of storms allows."""
    low, high = past.per_year_interval
    days = count(past.days, "day")
    if not past.count:
        return f"With no storm in {days}, there could still be up to {significant(high, 2)} a year."
    return (
        f"With {count(past.count, 'storm')} in {days}, the long-run mean could be {significant(low, 2)} to "
        f"{significant(high, 2)} a year (95\xa0% interval)."
    )


def use_the_record(recorded: StormCase, past: PastStorms) -> Remedy:
    """Make the change that puts the record's storms in place of the assumed ones."""
    changes = {
        "storms.storms_per_year": float(f"{recorded.storms_per_year:.3g}"),
        "storms.season": list(past.season),
        "storms.reflectance_after": round(recorded.reflectance_after, 4),
    }
    return Remedy("Assume the record's storms", changes)


def no_crew_check(case: StormCase, currency: str) -> Check:
    """Say what the figures mean where the best plan has no truck for a spare to join."""
    message = (
        "The best plan has no crew, so the storm figures are for the cheapest plan that washes, with "
        f"{count(case.vehicles, 'truck')}."
    )
    if case.is_a_storm:
        message += (
            f" With no truck at all, a storm that leaves a reflectance of {case.reflectance_after:.2f} would wait for "
            f"rain and lose {money(case.revenue_lost_unwashed, currency)} of revenue, in place of the "
            f"{money(case.storm_cost(), currency)} that it costs when it is washed off."
        )
    return decision(f"{message} Set storms.vehicles to the trucks that you could call on.", "storms.vehicles")


def checks_of_assumed(case: StormCase) -> list[Check]:
    """Say where the storms of `[storms]` are too mild or too frequent for the formula."""
    if not case.is_a_storm:
        message = (
            f"With this fleet the field's usual reflectance is {max(case.usual_reflectance, 0):.2f}, so a storm that "
            f"leaves {case.reflectance_after:.2f} costs nothing."
        )
        return [note(message, "storms.reflectance_after")]
    if case.storms_overlap:
        message = (
            f"At {case.storms_per_year:.3g} storms a year, the next one comes before the field has been washed, which "
            f"takes {significant(case.storm_pass_h(0) / 24, 2)} days. The formula is for single storms, so its verdict "
            "is rough. Dust that comes this often belongs in the site's soiling rate."
        )
        return [decision(message, "storms.storms_per_year")]
    return []


def ordinary_days_check(record: DustDays, past: PastStorms, threshold_ug_m3: float) -> Check:
    """Say that the threshold takes the site's usual dust for storms, and offer one that does not."""
    higher = record.exceptional_ug_m3
    message = (
        f"{percent(past.stormy_days / past.days, 0)} of the record's days count as storm at {threshold_ug_m3:g} µg/m³, "
        f"and the usual day has {record.usual_ug_m3:,.0f} µg/m³. Dust that comes so often is the site's ordinary "
        "soiling, which the plan already allows for. Raise storms.dust_threshold_ug_m3 well above it: at "
        f"{higher:g} µg/m³ the record has {count(record.storms(higher).count, 'storm')}."
    )
    key = "storms.dust_threshold_ug_m3"
    return decision(message, key, Remedy(f"Count storms from {higher:g} µg/m³", {key: higher}))


def checks_of_spares(case: StormCase) -> list[Check]:
    """Say where the verdict is for more spares than the formula can be trusted with."""
    spares = case.spares_worth_buying
    if spares is None:
        message = (
            "A spare truck costs nothing or next to nothing, so one more always pays and there is no number to buy. "
            "Give its real cost in storms.spare_truck_cost and storms.spare_upkeep_per_year."
        )
        return [decision(message, "storms.spare_truck_cost")]
    if spares <= case.vehicles:
        return []
    message = (
        f"With {spares_in_words(case)}, the fleet of {case.vehicles:,} would more than double. The formula assumes "
        "that each has drivers and water round the clock after a storm, and pays nothing to keep drivers on call. Add "
        "that cost to storms.spare_upkeep_per_year before buying so many."
    )
    return [decision(message, "storms.spare_upkeep_per_year")]


def checks_of_water(case: StormCase, plans: PlanResult) -> list[Check]:
    """Say where the washes after a case's storms take more water than the limit leaves."""
    crew = plans.site.crew
    if crew.water_limit_m3 is None or not case.is_a_storm:
        return []
    per_wash_m3 = water_m3(crew, case.area_m2)
    needed_m3 = case.storms_per_year * per_wash_m3
    left_m3 = max(crew.water_limit_m3 - plans.best.water_m3, 0)
    if needed_m3 <= left_m3:
        return []
    within_limit = replace(case, storms_per_year=left_m3 / per_wash_m3)
    message = (
        f"Washing after {storms_in_words(case)} takes {needed_m3:,.0f} m³ of water a year, but the plan leaves only "
        f"{left_m3:,.0f} m³ of the limit of {crew.water_limit_m3:,.6g} m³. The storms that this could wash off call "
        f"for {spares_in_words(within_limit)}. The verdict holds only if crew.water_limit_m3 can rise to "
        f"{plans.best.water_m3 + needed_m3:,.0f} m³, or if routine washes are given up, at a cost that is not counted."
    )
    return [decision(message, "crew.water_limit_m3")]


def checks_of_replay(case: StormCase, replayed_share: float) -> list[Check]:
    """Say where spares save more or less in the replay, and whether that would change the verdict.

    Parameters
    ----------
    case
        The storms and the fleet.
    replayed_share
        What spares save in the replay, as a share of what they save by the formula.
    """
    # A spare's worth goes with its saving times the frequency, so scaling either will do.
    replayed = replace(case, storms_per_year=case.storms_per_year * max(replayed_share, 0))
    if abs(replayed_share - 1) < _A_TENTH:
        return []
    difference = (
        f"Replayed hour by hour through the receiver and the store, a spare truck saves "
        f"{percent(abs(replayed_share - 1), 0)} {'more' if replayed_share > 1 else 'less'} than by the formula that "
        "gives the verdict."
    )
    if replayed.spares_worth_buying == case.spares_worth_buying:
        return [note(f"{difference} That moves the breakeven the other way, and leaves the verdict as it is.")]
    message = (
        f"{difference} For {storms_in_words(case)}, the replay calls for {spares_in_words(replayed)} and the "
        f"formula for {spares_in_words(case)}. Only the smaller number pays by both."
    )
    return [decision(message)]


def _verdicts_differ(past: PastStorms, recorded: StormCase, assumed: StormCase, keys_set: Collection[str]) -> Check:
    unset = [f"storms.{key}" for key in STORM_KEYS if key not in keys_set]
    advice = "Check your figures against a longer record from the region."
    if len(unset) == len(STORM_KEYS):
        advice = f"Find out how often the region has one, and set {listed(unset)}."
    elif unset:
        advice = f"Check your figure against a longer record from the region, and set {unset[0]}, which is assumed."
    message = (
        f"The site's record calls for {spares_in_words(recorded)}, but {storms_in_words(assumed)} would call for "
        f"{spares_in_words(assumed)}. A record of {count(past.days, 'day')} can miss a rare, severe storm. {advice}"
    )
    return decision(message, "storms.storms_per_year", use_the_record(recorded, past) if past.count else None)


def _checks_of_count(past: PastStorms, recorded: StormCase) -> list[Check]:
    """Say where the record is too short, or too dusty, for its verdict."""
    checks = []
    rarest, commonest = (replace(recorded, storms_per_year=per_year) for per_year in past.per_year_interval)
    if rarest.spares_worth_buying != commonest.spares_worth_buying:
        message = (
            f"The record is too short to settle the number of spares. {how_sure(past)} That calls for "
            f"{spares_in_words(rarest)} at the low end, and {spares_in_words(commonest)} at the high end. Add more "
            "years of dust."
        )
        checks.append(decision(message, "weather.files"))
    if past.months < 12:
        message = (
            f"The dust record has days in only {past.months} of the 12 months. Storms have a season, so a whole year "
            f"may have far more or far fewer than {past.per_year:.3g}. Add a whole year of dust."
        )
        checks.append(decision(message, "weather.files"))
    if recorded.storms_overlap:
        message = (
            "The record's storms come faster than the field can be washed after them, so their verdict is rough. Such "
            "days are the site's usual dust, which the plan already allows for. Raise storms.dust_threshold_ug_m3 "
            "until only the exceptional days count."
        )
        checks.append(decision(message, "storms.dust_threshold_ug_m3"))
    return checks


def checks_of_record(
    past: PastStorms, recorded: StormCase | None, assumed: StormCase, keys_set: Collection[str]
) -> list[Check]:
    """Say how far the site's record settles the verdict.

    Parameters
    ----------
    past
        The storms in the record.
    recorded
        Their case, or None if it is not known how dirty they leave the field.
    assumed
        The case of `[storms]`.
    keys_set
        The keys that `[storms]` sets, which no check asks for again.
    """
    if recorded is None:
        message = (
            "The soiling model does not follow the dust, so it cannot say how dirty the record's storms leave the "
            "field, and they have no verdict. Choose a model that uses the dust"
        )
        if "reflectance_after" not in keys_set:
            message += ", or measure the reflectance after a storm and set storms.reflectance_after"
        return [decision(f"{message}.", "soiling.model")]
    checks = []
    if recorded.spares_worth_buying != assumed.spares_worth_buying:
        checks.append(_verdicts_differ(past, recorded, assumed, keys_set))
    if past.count:
        checks += _checks_of_count(past, recorded)
        message = (
            "The reflectance after the record's storms was not measured. It is what the soiling model gives for "
            "mirrors that lie flat throughout, and the model was made for lighter dust than a storm's."
        )
        checks.append(note(message))
    return checks
