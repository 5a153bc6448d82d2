"""What to know before relying on a verdict on spare trucks."""

from dataclasses import replace

from dustplan.core.checks import Check, Remedy, decision, note
from dustplan.core.storms.formula import StormCase
from dustplan.core.storms.recorded import PastStorms
from dustplan.core.words import count, money, significant


def storms_in_words(case: StormCase) -> str:
    """Name a case's storms, as in "2 storms a year that leave a reflectance of 0.50"."""
    per_year = f"{case.storms_per_year:.3g}"
    storms = "storm a year that leaves" if per_year == "1" else "storms a year that leave"
    return f"{per_year} {storms} a reflectance of {case.reflectance_after:.2f}"


def spares_in_words(case: StormCase) -> str:
    """Name the spares that are worth buying, as in "2 spare trucks" or "no spare truck"."""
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


def _verdicts_differ(past: PastStorms, recorded: StormCase, assumed: StormCase) -> Check:
    message = (
        f"The site's record calls for {spares_in_words(recorded)}, but {storms_in_words(assumed)} would call for "
        f"{spares_in_words(assumed)}. A record of {count(past.days, 'day')} can miss a rare, severe storm. Find out "
        "how often the region has one, and set storms.storms_per_year and storms.reflectance_after."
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


def checks_of_record(past: PastStorms, recorded: StormCase | None, assumed: StormCase) -> list[Check]:
    """Say how far the site's record settles the verdict.

    Parameters
    ----------
    past
        The storms in the record.
    recorded
        Their case, or None if it is not known how dirty they leave the field.
    assumed
        The case of `[storms]`.
    """
    if recorded is None:
        message = (
            "The soiling model does not follow the dust, so it cannot say how dirty the record's storms leave the "
            "field, and they have no verdict. Choose a model that uses the dust, or measure the reflectance after a "
            "storm and set storms.reflectance_after."
        )
        return [decision(message, "soiling.model")]
    checks = []
    if recorded.spares_worth_buying != assumed.spares_worth_buying:
        checks.append(_verdicts_differ(past, recorded, assumed))
    if past.count:
        checks += _checks_of_count(past, recorded)
        message = (
            "The reflectance after the record's storms was not measured. It is what the soiling model gives for "
            "mirrors that lie flat throughout, and the model was made for lighter dust than a storm's."
        )
        checks.append(note(message))
    return checks
