"""The verdict on a spare truck in words and in a table, the same on its page, in the report and on the command line."""

from dustplan.app.text import wording
from dustplan.app.text.sentences import Sentence, Strong
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.storms.checks import how_sure, spares_in_words, storms_in_words
from dustplan.core.storms.formula import StormCase
from dustplan.core.studies.storms import Replay, StormResult


def storm_name(result: StormResult, case: StormCase) -> str:
    """Say whose storm a case has: "recorded storm", "storm of yours" or "assumed storm"."""
    if case is result.recorded:
        return "recorded storm"
    return "storm of yours" if result.has_users_storms else "assumed storm"


def _breakeven(case: StormCase, storms: str) -> Sentence:
    """Say how often these `storms` must come for a spare truck to pay."""
    per_year = case.breakeven_per_year
    if per_year is None:
        return ["A spare truck ", Strong("never pays"), f" against {storms}."]
    if per_year == 0:
        return ["A spare truck ", Strong("pays even with no storms"), "."]
    often = f"{wording.significant(per_year, 2)} times a year"
    if per_year < 0.5:
        often += f", or once in {wording.significant(1 / per_year, 2)} years"
    return [f"A spare truck pays if {storms} come more than ", Strong(often), "."]


def _unknown_severity(result: StormResult, per_year: float) -> Sentence:
    """Say how bad the record's storms would have to be for a spare truck to pay."""
    opening = f"The site's record has {per_year:.3g} {'storm' if per_year == 1 else 'storms'} a year"
    reflectance = result.past_breakeven_reflectance
    if reflectance is None:
        return [f"{opening}, which is ", Strong("too few to pay for a spare truck"), "."]
    return [
        f"{opening}, of unknown severity. A spare truck pays if they leave ",
        Strong(f"a reflectance below {reflectance:.2f}"),
        ".",
    ]


def _lead(result: StormResult) -> Sentence:
    """Give the verdict of the record's storms, or where there is none, a breakeven."""
    recorded = result.leading
    past = result.past
    if recorded is not None:
        return [f"The site's record has {storms_in_words(recorded)}. At that rate, ", *_advice(recorded)]
    if past is not None and result.has_recorded_storms:
        return _unknown_severity(result, past.per_year)
    sentence = _breakeven(result.case, f"storms that leave a reflectance of {result.case.reflectance_after:.2f}")
    if past is not None and past.are_ordinary_days:
        threshold_ug_m3 = result.site.storms.dust_threshold_ug_m3
        return [f"At {threshold_ug_m3:g} µg/m³, the site's record cannot tell storms from ordinary days. ", *sentence]
    if past is not None:
        sentence.append(f" The site's dust record of {wording.count(past.days, 'day')} has no storm.")
    return sentence


def _advice(case: StormCase) -> Sentence:
    if case.spares_worth_buying is None:
        return [Strong("a spare truck pays"), ", but at this price there is no saying how many to buy."]
    return [Strong(f"buy {spares_in_words(case)}"), "."]


def verdict(result: StormResult) -> Sentence:
    """Lead with what the site's record shows or with the breakeven, and then answer for the storms of `[storms]`."""
    case = result.case
    sentence: Sentence = []
    if result.lacks_a_fleet:
        sentence.append(f"The best plan has no crew, so suppose that it had {wording.count(case.vehicles, 'truck')}. ")
    sentence += _lead(result)
    if result.has_users_storms:
        sentence += [f" With your figures, {storms_in_words(case)}, ", *_advice(case)]
    elif result.has_recorded_storms:
        sentence.append(f" An assumed {storms_in_words(case)} would call for {spares_in_words(case)}.")
    return sentence


def caveat(result: StormResult) -> str:
    """Say what the verdict rests on."""
    sentences = []
    if result.case.as_published:
        sentences.append(
            "As published, a storm's nights count as lost production, which makes its loss over twice too large. "
            "Upkeep and rain are left out."
        )
    if result.past is not None and result.past.are_ordinary_days:
        sentences.append("Until the threshold is raised, the figures below are for assumed storms only.")
    elif result.past is not None:
        sentences.append(how_sure(result.past))
    elif result.has_users_storms:
        sentences.append("The verdict rests on how often and how hard storms come, which few sites know well.")
    else:
        sentences.append(
            "The site has no measured dust, so its storms are not known. The figures below assume a severe one, once "
            "a year."
        )
    return " ".join(sentences)


def origins(result: StormResult) -> list[wording.Origin]:
    """Say what is recorded and what is assumed about the storms."""
    if result.past is None or result.past.are_ordinary_days:
        return [("assumed", "how often and how hard storms come")]
    items = [("recorded", "how often the record's storms come")]
    if result.leading is not None:
        items.append(("generated", "how dirty they leave the field, by the soiling model"))
    items.append(("assumed", "your storms" if result.has_users_storms else "a severe storm"))
    return items


def whose_figures(result: StormResult) -> str:
    """Say which storms the detailed figures are for."""
    case = result.detailed
    whose = "your storms" if result.has_users_storms else "the assumed storms"
    if case is result.recorded:
        whose = "the record's storms"
    return f"For {whose}: {storms_in_words(case)}"


def cost_of_a_storm(case: StormCase, currency: str) -> str:
    """Say what the cost of one storm is made of."""
    if not case.is_a_storm:
        return "nothing, as it leaves the field no dirtier than usual"
    to_dust = case.revenue_lost_to_dust(0)
    won_back = to_dust - case.revenue_lost(0)
    washing = f"{wording.money(case.washing_cost, currency)} for an extra wash"
    if won_back <= 0:
        return f"{wording.money(case.revenue_lost(0), currency)} of lost revenue, plus {washing}"
    return (
        f"{wording.money(to_dust, currency)} of lost revenue, plus {washing}, less "
        f"{wording.money(won_back, currency)} won back by cleaner mirrors afterwards"
    )


def the_extra_wash(case: StormCase, currency: str) -> str:
    """Say why the wash after a storm costs what it does, and why it wins revenue back."""
    if not case.is_a_storm:
        return ""
    text = (
        f"The extra wash takes {wording.count(case.vehicles, 'truck')} "
        f"{wording.significant(case.storm_pass_h(0) / 24, 2)} days round the clock, at "
        f"{wording.money(case.operating_cost_per_hour, currency)} an hour for each truck."
    )
    if case.pace < 1:
        text += (
            f" Storm dust is assumed to slow washing to {wording.percent(case.pace, 0)} of the usual speed: "
            f"at full speed the wash would cost {wording.money(case.pace * case.washing_cost, currency)}."
        )
    if case.revenue_lost_to_dust(0) > case.revenue_lost(0):
        text += " It takes the everyday dust off too, so for a while the field earns more than usual."
    return text


def storm_cost_in_full(result: StormResult) -> str:
    """Say what one storm costs and why, where no tile shows it."""
    case = result.detailed
    currency = result.site.currency
    cost = f"One {storm_name(result, case)} costs {cost_of_a_storm(case, currency)}."
    return f"{cost} {the_extra_wash(case, currency)}".strip()


def breakeven_cell(storms_per_year: float | None) -> str:
    """Write a breakeven frequency briefly enough for a cell."""
    if storms_per_year is None:
        return "never"
    return "<0.01" if 0 < storms_per_year < 0.01 else wording.significant(storms_per_year, 2)


def about_breakevens(result: StormResult) -> str:
    """Say how to read the breakevens, and what of the site's own their ranges leave out."""
    sentences = ["Buy a spare where storms come more often than the figure."]
    if result.leading is not None:
        sentences.append("The figures are for the assumed storms' season, not the record's.")
    fleets = result.shown_fleets
    if not fleets[0] <= result.case.vehicles <= fleets[-1]:
        sentences.append(
            f"The site's fleet of {result.case.vehicles:,} lies outside the range of storms.smallest_fleet and "
            "storms.largest_fleet."
        )
    reflectances = result.shown_reflectances
    sentences += [
        f"The reflectance of {case.reflectance_after:.2f} after each {storm_name(result, case)} lies outside the range "
        "of storms.lowest_reflectance and storms.highest_reflectance."
        for case in result.answered
        if not reflectances[0] <= round(case.reflectance_after, 2) <= reflectances[-1]
    ]
    return " ".join(sentences)


def cost_of_a_spare(case: StormCase, currency: str) -> str:
    """Say what the cost of a spare truck over its life is made of."""
    price = f"{wording.money(case.truck_cost, currency)} to buy"
    life = f"{case.truck_life_years:g} {'year' if case.truck_life_years == 1 else 'years'}"
    if not case.counted_upkeep_per_year:
        return f"{price}, and no upkeep in its {life}"
    return f"{price}, and {wording.money(case.counted_upkeep_per_year, currency)} a year for {life}, discounted"


def replay_against_formula(case: StormCase, replay: Replay, with_spare: Replay, currency: str) -> str:
    """Say how the replays of a storm, with no spare and with one, differ from the formula, and why."""
    if not case.is_a_storm:
        return "This storm leaves the field no dirtier than usual, so there is nothing to replay."
    difference = replay.revenue_lost - case.revenue_lost(0)
    reason = "It knows of the receiver's limits and heat loss and of the store, and the formula does not."
    if case.as_published:
        reason = "It does not count the nights as lost, and it knows of the receiver's limits and of the store."
    return (
        f"As a check, the storm was replayed hour by hour through the plant. The replay loses "
        f"{wording.money(abs(difference), currency)} {'more' if difference >= 0 else 'less'} than the formula's cost "
        f"of {wording.money(case.storm_cost(), currency)}. {reason} The verdict rests on what a spare saves: "
        f"{wording.money(case.saving(), currency)} by the formula, which it uses, and "
        f"{wording.money(replay.revenue_lost - with_spare.revenue_lost, currency)} in the replay."
    )


def side_by_side(result: StormResult) -> Table:
    """Tabulate the verdict of the record's storms, if they have one, and that of the storms of `[storms]`."""
    cases = {"Your figures" if result.has_users_storms else "Assumed": result.case}
    if result.leading is not None:
        cases = {"Recorded": result.leading} | cases
    columns = (
        Column("Storms"),
        Column("A year", "exact"),
        Column("Reflectance after", "fixed", digits=2),
        Column("One storm costs", "money"),
        Column("A spare saves", "money"),
        Column("Breakeven a year", "number", digits=2),
        Column("Net present value", "money"),
        whole("Spares that pay"),
    )
    rows = [
        (
            name,
            float(f"{case.storms_per_year:.3g}"),
            case.reflectance_after,
            case.storm_cost(),
            case.saving(),
            case.breakeven_per_year,
            case.npv(),
            case.spares_worth_buying,
        )
        for name, case in cases.items()
    ]
    trucks = wording.count(result.case.vehicles, "truck")
    about = (
        f"A storm's cost is its lost revenue and the wash after it, with {trucks}. "
        "The saving in each storm, the breakeven and the net present value are those of the first spare, which costs "
        f"{cost_of_a_spare(result.case, result.site.currency)}."
    )
    return Table("What a spare truck is worth", columns, rows, result.site.currency, about)
