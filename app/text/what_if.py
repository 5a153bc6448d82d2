"""A what-if in words: what is tried, and how its answer differs from the base's."""

from collections.abc import Sequence
from typing import Any

from dustplan.app.text import wording
from dustplan.app.text.inputs import text_of
from dustplan.app.text.sentences import Sentence, Strong
from dustplan.core.cleaning.vehicles import VEHICLES
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.what_if import RATE_KEY, Difference, difference
from dustplan.core.site.keys import SHARE
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE, PresetName
from dustplan.core.site.schema import Key, all_keys
from dustplan.core.storms.checks import spares_in_words
from dustplan.core.studies.scenarios import Outcome, ScenarioResult
from dustplan.core.studies.storms import StormResult

_TITLES = {RATE_KEY: "Soiling rate", "crew.cleaning_efficiency": "Washing efficiency", "crew.max_crews": "Most crews"}
_LONGEST_VALUE = 40  # characters
_LONGEST_NAME = 36  # of a scenario's 40, which leaves room for a number
_WORTH_SAYING = 0.005  # of the base's cost


def title(key: Key) -> str:
    """Name a key as a what-if does."""
    return _TITLES.get(key.dotted, key.title)


def value_in_words(key: Key, value: Any, currency: str) -> str:
    """Write a key's value with its unit.

    >>> value_in_words(all_keys()["crew.salary_per_year"], 96000.0, "AUD")
    'A$96,000 a year'
    """
    if value is None or value == ():
        return "none"
    if not isinstance(value, int | float):
        text = text_of(value)
        return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
    if key.dotted == RATE_KEY:
        return f"×\xa0{value:g}"
    if key.unit == SHARE:
        return f"{100 * value:.6g}\xa0%"
    number = f"{value:,.10g}"
    if key.unit.startswith("¤"):
        return key.unit.replace("¤", wording.symbol(currency) + number)
    return f"{number}{key.unit}" if key.unit.startswith("°") else f"{number} {key.unit}".strip()


def _lower_case(name: str) -> str:
    """Start a name in lower case, unless it starts with an abbreviation such as DNI."""
    return name if name[:2].isupper() else name[0].lower() + name[1:]


def settings(keys: Sequence[str], site: Site, base: Site | None = None) -> list[str]:
    """Say what the site has for each key, and what the `base` has if there is one."""
    phrases = []
    for dotted in keys:
        key = all_keys()[dotted]
        phrase = f"{_lower_case(title(key))} {value_in_words(key, site.value(dotted), site.currency)}"
        goes_without_saying = dotted == RATE_KEY and base is not None and base.value(dotted) == 1
        if base is not None and base.value(dotted) != site.value(dotted) and not goes_without_saying:
            phrase += f" (base: {value_in_words(key, base.value(dotted), site.currency)})"
        phrases.append(phrase)
    return phrases


def tried(keys: Sequence[str], vehicle: PresetName | None, site: Site, base: Site | None = None) -> list[str]:
    """List what a what-if tries: its vehicle and its `keys`."""
    vehicles = [f"the {VEHICLES[vehicle].title.lower()}"] if vehicle else []
    return [*vehicles, *settings(keys, site, base)]


def scenario_name(phrases: Sequence[str], taken: Sequence[str]) -> str:
    """Name a scenario after what it tries, and apart from the names that are `taken`.

    >>> scenario_name(["wages A$96,000 a year", "storage 0 MWh thermal"], ["Wages A$96,000 a year, and 1 more"])
    'Wages A$96,000 a year, and 1 more 2'
    """
    name = ", ".join(phrases)
    if len(name) > _LONGEST_NAME:
        more = f", and {len(phrases) - 1} more" if len(phrases) > 1 else ""
        name = phrases[0]
        while len(name + more) > _LONGEST_NAME and " " in name:
            name = name.rpartition(" ")[0]
        name = name[: _LONGEST_NAME - len(more)] + more
    name = name.removeprefix("the ").replace("\xa0", " ")
    return wording.unused_name(name[0].upper() + name[1:], taken, "{name} {number}")


def _more_or_less(extra: float, currency: str) -> str:
    return f"{wording.money(abs(extra), currency)} a year {'more' if extra > 0 else 'less'}"


def _cost_against_base(subject: str, cost: float, base_cost: float, currency: str, whose: str) -> Sentence:
    extra = cost - base_cost
    if wording.is_no_change(extra):
        return [f"{subject} ", Strong("the same"), f" as {whose}"]
    share = f" ({wording.percent(abs(extra) / base_cost, 0)})" if 0.005 <= abs(extra) / max(base_cost, 1) < 10 else ""
    than = f" than {whose} {wording.money(base_cost, currency)}"
    return [f"{subject} ", Strong(_more_or_less(extra, currency)), share, than]


def _beyond_dust(change: Difference, result: PlanResult, base: PlanResult) -> str:
    """Say what else the plant gains or loses. Cheaper power lowers the cost of dust, and is no good news."""
    if abs(change.net_gain + change.extra_cost) <= _WORTH_SAYING * base.best.total_cost:
        return ""
    earns = _more_or_less(change.net_gain, result.site.currency)
    uncounted = ", before the cost of building it so" if change.changes_the_build else ""
    return f" With its sales counted too, the plant earns {earns}{uncounted}."


def plan_difference(result: PlanResult, base: PlanResult, subject: str = "That is") -> Sentence:
    """Say how a what-if's best plan and its cost differ from the base's. The `subject` opens the sentence."""
    change = difference(result, base)
    currency = result.site.currency
    sentence = _cost_against_base(subject, result.best.total_cost, base.best.total_cost, currency, "the base's")
    if change.keeps_the_plan:
        sentence.append(", with the same plan.")
    else:
        sentence.append(f". The base's plan has {base.best.in_words()}")
        if change.cost_of_base_plan is None:
            sentence.append(", which is not possible here.")
        else:
            extra = wording.money(change.cost_of_base_plan - result.best.total_cost, currency)
            sentence.append(f", and keeping to it would cost {extra} more.")
    return [*sentence, _beyond_dust(change, result, base)]


def scenarios_difference(result: ScenarioResult[Outcome], base: ScenarioResult[Outcome]) -> Sentence:
    """Say how the cost of dust differs from the base's, and whether another way to run the plant now does best."""
    cost = result.outcomes[BASE].best.total_cost
    base_cost = base.outcomes[BASE].best.total_cost
    # On that page, "base" is the name of a scenario.
    sentence = _cost_against_base("Dust costs", cost, base_cost, result.currency, "the stored site's")
    best_now, best_before = (
        max(ranked.ways_to_run, key=lambda name: round(ranked.outcomes[name].net_value)) for ranked in (result, base)
    )
    if best_now == best_before:
        return [*sentence, ". The best way to run the plant stays the same. Every row below has the what-if."]
    before = "no other way" if best_before == BASE else wording.scenario_name(best_before)
    return [*sentence, f". Without the what-if, {before} does best. Every row below has the what-if."]


def storms_difference(result: StormResult, base: StormResult) -> Sentence:
    """Say what a spare truck is worth with the what-if and without it."""
    currency = result.site.currency
    now = wording.money(result.detailed.npv(), currency)
    before = wording.money(base.detailed.npv(), currency)
    if now == before:
        return ["The what-if leaves a spare truck worth ", Strong("the same"), f": {now}."]
    return [
        "With the what-if, a spare truck is worth ",
        Strong(now),
        f". In the base it is worth {before}, and the verdict is {spares_in_words(base.detailed)}.",
    ]
