"""What a power analysis says about the size of a study, in sentences."""

from typing import Any

from fncore.basics.wording import listed, percent
from fncore.stats.corrections import FAMILY_ERROR_RATE
from fncore.studies.interface.findings import Finding
from fncore.studies.whole_brain import power
from fncore.studies.whole_brain.power import ENOUGH_POWER
from fncore.studies.whole_brain.settings import SOURCES
from fncore.studies.whole_brain.stored import Point, Run, pipeline_name

Row = dict[str, Any]
MAX_SPELLED_OUT = 4  # points of a sweep


def findings(results: Run, focus: Point | None) -> list[Finding]:
    """Say how many people are needed, on which assumptions, and how often pipelines are fooled."""
    points = [
        point for point in power.with_groups(results) if focus is None or point.index == focus.index
    ]
    by_point = [
        _about_point(point, list(power.rows_of(results, point)))
        for point in points[:MAX_SPELLED_OUT]
    ]
    return list(dict.fromkeys(finding for sentences in by_point for finding in sentences))


def _about_point(point: Point, all_rows: list[Row]) -> list[Finding]:
    rows = [row for row in all_rows if row["power"] is not None and row["stage"] != SOURCES]
    if not rows:
        text = "Power needs twice as many realizations as the smallest of groups.sizes."
        return [Finding("undecided", text, "power")]
    skipped = sorted({row["group_size"] for row in all_rows if row["power"] is None})
    most, *fewer = power.caps_of(point)
    by_cap = {cap: [row for row in rows if row["sensors"] == cap] for cap in (most, *fewer)}
    best = _best(by_cap[most])
    text = f"{point.titled(f'With {most} sensors')[:60]}, {_needs(by_cap[most])}."
    if skipped and best["power"] < ENOUGH_POWER:
        text += (
            f" Groups of {listed(list(map(str, skipped)))} were not computed: raise realizations."
        )
    is_reliable = best["power_low"] >= ENOUGH_POWER and not _is_fooled(best, rows)
    sentences = [Finding("good" if is_reliable else "undecided", text, "power", is_essential=True)]
    for cap in fewer:
        text = f"{point.titled(f'With {cap} sensors')[:60]}, {_needs(by_cap[cap])}."
        sentences.append(Finding("fact", text, "power", is_essential=True))
    return [*sentences, _assumptions(point), _false_findings(best, by_cap[most])]


def _best(rows: list[Row]) -> Row:
    """Return the row with the fewest people that has enough power, or else with the most power."""
    if enough := [row for row in rows if row["power"] >= ENOUGH_POWER]:
        return min(enough, key=lambda row: (row["group_size"], -row["power"]))
    return max(rows, key=lambda row: row["power"])


def _needs(rows: list[Row]) -> str:
    """Give the range of group sizes in which the best pipeline reaches enough power."""
    best, goal = _best(rows), f"{percent(ENOUGH_POWER)} power"
    name = _pipeline_of(best)
    low, high = (f"{100 * best[end]:.0f}" for end in ("power_low", "power_high"))
    figures = f"{percent(best['power'])} with {best['group_size']} (CI {low} to {high} %)"
    by_size = [row for row in rows if _pipeline_of(row) == name]
    if best["power"] < ENOUGH_POWER:
        largest = max(row["group_size"] for row in by_size)
        return (
            f"no group of up to {largest} is shown to give {goal}. The most is {figures}, by {name}"
        )
    too_few = [row["group_size"] for row in by_size if row["power_high"] < ENOUGH_POWER]
    plenty = [row["group_size"] for row in by_size if row["power_low"] >= ENOUGH_POWER]
    ends = [f"over {max(too_few)}"] if too_few else []
    ends += [f"at most {min(plenty)}"] if plenty else []
    sizes = " and ".join(ends) or f"about {best['group_size']}"
    return f"{name} needs {sizes} people a group for {goal}. It has {figures}"


def _assumptions(point: Point) -> Finding:
    groups = point.settings.groups
    coupling, signal_power = groups.spreads
    change = (
        f"{percent(abs(groups.coupling_change))} {'more' if groups.coupling_change > 0 else 'less'}"
    )
    text = (
        f"That assumes {change} coupling in one group, and people who differ by {coupling:g} in "
        f"coupling and {signal_power:g} in power, as SDs of the logarithm. `run --pilot` takes "
        "those from a cohort of yours."
    )
    return Finding("caveat", text, "power")


def _is_fooled(row: Row, rows: list[Row]) -> bool:
    """Say whether a change in power alone gives findings over twice as often as no change does."""
    chance = max(other["null_rate"] for other in rows)
    return bool(row["false_positive_rate"] > 2 * max(chance, FAMILY_ERROR_RATE))


def _false_findings(best: Row, rows: list[Row]) -> Finding:
    worst = max(rows, key=lambda row: row["false_positive_rate"])
    text = (
        f"When only signal power differs, {_pipeline_of(best)} finds a difference in "
        f"{percent(best['false_positive_rate'])} of cohorts of {best['group_size']}"
    )
    if worst["false_positive_rate"] > best["false_positive_rate"]:
        text += (
            f", and {_pipeline_of(worst)} in {percent(worst['false_positive_rate'])} of those of "
            f"{worst['group_size']}"
        )
    chance = max(row["null_rate"] for row in rows)
    text += f". With no difference at all, the highest rate is {percent(chance)}."
    return Finding("bad" if _is_fooled(worst, rows) else "fact", text, "power", is_essential=True)


def _pipeline_of(row: Row) -> str:
    return pipeline_name(row["stage"], row["estimator"])
