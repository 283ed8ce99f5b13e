"""Two or more runs, side by side. The first is the baseline."""

import dataclasses
import functools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Chart, Plot, Series, View
from fncore.basics.errors import InputError
from fncore.basics.table import Table, columns_of, from_rows, stack
from fncore.basics.wording import listed
from fncore.runs.reporting.export import with_swept_keys
from fncore.runs.storage.provenance import input_hashes
from fncore.runs.storage.run import Run
from fncore.specs.document import DESCRIPTIVE, NETWORK, blocks_of, flatten
from fncore.specs.released_keys import with_current_names
from fncore.stats.corrections import holm
from fncore.stats.density import CAUTION, REMEDY, UNEQUAL, density_notes
from fncore.stats.samples import Summary, summarize, welch_p


class RunComparison:
    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = list({run.id: run for run in runs}.values())
        if len(self.runs) < 2:
            raise InputError("A comparison needs two different runs.")
        self._one_study = len({run.spec.study.name for run in self.runs}) == 1
        self.titles = _distinct_titles(self.runs)
        self._values: Table | None = None

    def parameters(self) -> Table:
        """The keys that differ, with a column for each run. Input files differ by content."""
        numbered = any(isinstance(run.spec.document.get(NETWORK), list) for run in self.runs)
        specs = {run.id: _parameters(run, numbered) for run in self.runs}
        keys = dict.fromkeys(key for spec in specs.values() for key in spec)
        rows = [{"key": key} | {id_: spec.get(key) for id_, spec in specs.items()} for key in keys]
        differing = [row for row in rows if len({repr(row[id_]) for id_ in specs}) > 1]
        return from_rows(differing, ["key", *specs])

    def values(self) -> Table:
        """Each later run's means beside the baseline's, with differences and Welch's test."""
        if self._values is None:
            table = self._within_a_study() if self._one_study else self._across_studies()
            partial = [f"{run.id}: {part}" for run in self.runs if (part := run.report().partial)]
            marked = {"partial": "; ".join(partial)} if partial else {}
            self._values = Table(columns_of(table) | marked)
        return self._values

    def notes(self) -> list[str]:
        """What a reader must know before trusting the values."""
        notes = [run.spec.study.about_repeats for run in self.runs]
        if not self._one_study:
            notes.append(
                "These runs are of different studies. Rows are matched by the measure's name, and "
                "by any other column that both have. One name can stand for slightly different "
                "definitions: see the glossary."
            )
        values = self.values()
        if "note" in values.columns and (unequal := list(values["note"]).count(UNEQUAL)):
            where = f"{unequal:,} of {len(values):,} rows"
            notes.append(f"The networks have unequal density in {where}. {CAUTION}")
            if any("threshold" in run.spec.document for run in self.runs):
                notes[-1] += f" {REMEDY}"
        return list(dict.fromkeys(filter(None, notes)))

    def _within_a_study(self) -> Table:
        samples = [with_swept_keys(run, run.table("samples"), self.runs) for run in self.runs]
        keys = _naming(samples[0])
        groups = [_group(table, keys) for table in samples]
        cells = list(dict.fromkeys(cell for group in groups for cell in group))
        cells.sort(key=lambda cell: not all(cell in group for group in groups))  # shared ones first
        names = {key: [cell[place] for cell in cells] for place, key in enumerate(keys)}
        baseline, *others = (_summarize(group, cells) for group in groups)
        first, *later = (_densities(run, self.runs, keys, cells) for run in self.runs)
        return stack(
            _with_densities(self._rows(names, baseline, other, run), first, own)
            for run, other, own in zip(self.runs[1:], others, later, strict=True)
        )

    def _across_studies(self) -> Table:
        """Each row pairs a mean of the baseline with one of another run."""
        first = self.runs[0].table("samples")
        first_keys = _naming(first)
        first_groups, tables = _group(first, first_keys), []
        for run in self.runs[1:]:
            samples = run.table("samples")
            keys = _naming(samples)
            groups, shared = _group(samples, keys), [key for key in keys if key in first_keys]
            partners = defaultdict(list)
            for cell in groups:
                partners[_pick(cell, keys, shared)].append(cell)
            pairs = [(a, b) for a in first_groups for b in partners[_pick(a, first_keys, shared)]]
            if not pairs:
                raise InputError(_why_nothing_matches(self.runs[0], run, shared))
            names = {
                key if key in shared else f"baseline.{key}": [a[place] for a, _ in pairs]
                for place, key in enumerate(first_keys)
            }
            names |= {key: [b[place] for _, b in pairs] for place, key in enumerate(keys)}
            first_cells, cells = map(list, zip(*pairs, strict=True))
            baseline, other = _summarize(first_groups, first_cells), _summarize(groups, cells)
            tables.append(
                _with_densities(
                    self._rows(names, baseline, other, run),
                    _densities(self.runs[0], [], first_keys, first_cells),
                    _densities(run, [], keys, cells),
                )
            )
        return stack(tables)

    def _rows(
        self, names: dict[str, list[Any]], baseline: Summary, other: Summary, run: Run
    ) -> Table:
        # A column with one value goes last, where it does not push the numbers off the screen.
        constant = {key: own for key, own in names.items() if len(set(own)) == 1}
        p = welch_p(other, baseline)
        return Table(
            {
                **{key: own for key, own in names.items() if key not in constant},
                "baseline_mean": baseline.mean,
                "mean": other.mean,
                "difference": other.mean - baseline.mean,
                "p_value": p,
                "p_holm": holm(p),
                "baseline_sd": baseline.sd,
                "sd": other.sd,
                "baseline_n": baseline.n,
                "n": other.n,
                "baseline": self.runs[0].id,
                "run": run.id,
                "name": run.name,
                **constant,
            }
        )

    def views(self) -> dict[str, View]:
        """The baseline's plots, with every run's curves in them."""
        if not self._one_study:
            return {}
        own = [run.report().views for run in self.runs]
        shared = [view for name, view in own[0].items() if all(name in views for views in own)]
        return {
            view.name: View(view.name, functools.partial(self._overlay, view.name), view.choices)
            for view in shared
            if view.overlays
        }

    def _overlay(self, name: str, chosen: Mapping[str, str]) -> Chart:
        plots: list[Plot] = []
        series: list[Series] = []
        for run in self.runs:
            view = run.report().views[name]
            # A run that lacks the chosen option shows its first, and its label says so.
            picks = {
                choice: chosen[choice] if chosen.get(choice) in options else options[0]
                for choice, options in view.choices.items()
            }
            other = [
                pick for choice, pick in picks.items() if pick not in (chosen.get(choice), "all")
            ]
            plot = view.chart(picks)
            assert isinstance(plot, Plot), "only plots overlay"
            plots.append(plot)
            first_shade, title = len(series), self.titles[run.id]
            for index, one in enumerate(plot.series):
                is_named = one.label or one.style != "theory"
                details = ", ".join(filter(None, [*other, one.label]))
                label = f"{title}: {details}" if details else title
                shade = first_shade + (index if one.shade is None else one.shade)
                series.append(
                    dataclasses.replace(one, label=label if is_named else "", shade=shade)
                )
        return dataclasses.replace(plots[0], series=series)


def _distinct_titles(runs: Sequence[Run]) -> dict[str, str]:
    """By id. Runs that share a name are told apart by their ids."""
    titles = {run.id: run.title for run in runs}
    repeats = Counter(titles.values())
    return {
        id_: title if repeats[title] == 1 else f"{title} ({id_})" for id_, title in titles.items()
    }


def _naming(samples: Table) -> list[str]:
    return [name for name in samples.columns if name not in ("realization", "value", "partial")]


def _pick(cell: tuple[Any, ...], keys: list[str], wanted: list[str]) -> tuple[Any, ...]:
    return tuple(cell[keys.index(key)] for key in wanted)


def _densities(run: Run, beside: Sequence[Run], keys: list[str], cells: list[Any]) -> Array | None:
    """The mean density of the networks in each cell, if the study gives it."""
    if not run.spec.study.densities:
        return None
    table = with_swept_keys(run, run.spec.study.densities(run.report().results), beside)
    own_keys = _naming(table)
    return _summarize(_group(table, own_keys), [_pick(c, keys, own_keys) for c in cells]).mean


def _with_densities(rows: Table, baseline: Array | None, own: Array | None) -> Table:
    if baseline is None or own is None:
        return rows
    added = {"baseline_density": baseline, "run_density": own}
    return Table(columns_of(rows) | added | {"note": density_notes(baseline, own)})


def _why_nothing_matches(first: Run, second: Run, shared: list[str]) -> str:
    tables = first.table("samples"), second.table("samples")
    apart = [key for key in shared if set(tables[0][key]).isdisjoint(tables[1][key])]
    return (
        f"Runs {first.id} and {second.id} are of different studies, and have no "
        f"{listed(apart or shared, 'or' if apart else 'and')} in common."
    )


def _parameters(run: Run, numbered: bool) -> dict[str, Any]:
    document = with_current_names(run.spec.document)
    hashes = {str(run.folder / copy): digest for copy, digest in input_hashes(run.folder).items()}
    if numbered:  # so that a lone network lines up with the first of several
        document = document | {NETWORK: blocks_of(document, NETWORK)}
    return {
        key: f"{value.rpartition('/')[2]} ({hashes[value][:8]})"
        if isinstance(value, str) and value in hashes
        else value
        for key, value in flatten(document)
        if key not in DESCRIPTIVE
    }


def _group(samples: Table, keys: list[str]) -> dict[tuple[Any, ...], list[float | None]]:
    groups = defaultdict(list)
    for *cell, value in zip(*(samples[key] for key in keys), samples["value"], strict=True):
        groups[tuple(cell)].append(value)
    return groups


def _summarize(groups: Mapping[Any, list[float | None]], cells: list[Any]) -> Summary:
    values = np.full((max(map(len, groups.values()), default=0), len(cells)), np.nan)
    for column, cell in enumerate(cells):
        own = groups.get(cell, [])
        values[: len(own), column] = np.array(own, float)
    return summarize(values)
