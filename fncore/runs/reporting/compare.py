"""Two or more runs of one study, side by side. The first is the baseline."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fncore.basics.charts import Chart, Plot, View
from fncore.basics.errors import InputError
from fncore.basics.table import Table, columns_of, from_rows, stack
from fncore.runs.reporting.export import require_one_study, with_swept_keys
from fncore.runs.storage.provenance import input_hashes
from fncore.runs.storage.run import Run
from fncore.specs.document import NETWORK, blocks_of, flatten
from fncore.stats.corrections import holm
from fncore.stats.samples import Summary, summarize, welch_p

DESCRIPTIVE = ("name", "description", "citation", "claims")


class Comparison:
    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = list({run.id: run for run in runs}.values())
        if len(self.runs) < 2:
            raise InputError("A comparison needs two different runs.")
        require_one_study(self.runs)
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
        self._values = self._values or self._compare_values()
        return self._values

    def _compare_values(self) -> Table:
        samples = [with_swept_keys(run, run.table("samples"), self.runs) for run in self.runs]
        keys = [c for c in samples[0].columns if c not in ("realization", "value", "partial")]
        groups = [_group(table, keys) for table in samples]
        cells = list(dict.fromkeys(cell for group in groups for cell in group))
        cells.sort(key=lambda cell: not all(cell in group for group in groups))  # shared ones first
        names = {key: [cell[place] for cell in cells] for place, key in enumerate(keys)}
        # A column with one value goes last, where it does not push the numbers off the screen.
        constant = {key: own for key, own in names.items() if len(set(own)) == 1}
        baseline, *others = (_summarize(group, cells) for group in groups)
        table = stack(
            Table(
                {
                    **{key: own for key, own in names.items() if key not in constant},
                    "baseline_mean": baseline.mean,
                    "mean": other.mean,
                    "difference": other.mean - baseline.mean,
                    "p_value": (p := welch_p(other, baseline)),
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
            for run, other in zip(self.runs[1:], others, strict=True)
        )
        partial = [f"{run.id}: {part}" for run in self.runs if (part := run.report().partial)]
        return Table(columns_of(table) | {"partial": "; ".join(partial)}) if partial else table

    def views(self) -> dict[str, View]:
        """The baseline's plots, with every run's curves in them."""
        own = [run.report().views for run in self.runs]
        shared = [view for name, view in own[0].items() if all(name in views for views in own)]
        return {
            view.name: View(view.name, functools.partial(self._overlay, view.name), view.choices)
            for view in shared
            if view.overlays
        }

    def _overlay(self, name: str, chosen: Mapping[str, str]) -> Chart:
        plots, series = [], []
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
            series += [
                dataclasses.replace(one, label=" ".join([run.id, *other, one.label]).strip())
                for one in plot.series
            ]
        return dataclasses.replace(plots[0], series=series)


def _parameters(run: Run, numbered: bool) -> dict[str, Any]:
    hashes, document = input_hashes(run.folder), run.spec.document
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
