"""Comparing two or more runs, side by side. The first is the baseline.

A cell is one combination of the labels in a run's `samples` table, such as a measure and the swept
values. It holds a value for each realization.
"""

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
    """The differences in settings, values and charts between a baseline run and later ones."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = list({run.id: run for run in runs}.values())
        if len(self.runs) < 2:
            raise InputError("A comparison needs two different runs.")
        self._is_one_study = len({run.spec.study.name for run in self.runs}) == 1
        self.titles = _distinct_titles(self.runs)
        self._values: Table | None = None

    def parameters(self) -> Table:
        """Return a table of the keys that differ, with a column for each run.

        Input files are compared by their content.
        """
        numbered = any(isinstance(run.spec.document.get(NETWORK), list) for run in self.runs)
        specs = {run.id: _comparable_parameters(run, numbered) for run in self.runs}
        key_names = dict.fromkeys(key for spec in specs.values() for key in spec)
        rows = [
            {"key": key} | {id_: spec.get(key) for id_, spec in specs.items()} for key in key_names
        ]
        differing = [row for row in rows if len({repr(row[id_]) for id_ in specs}) > 1]
        return from_rows(differing, ["key", *specs])

    def values(self) -> Table:
        """Return a table of each later run's means against the baseline's, with Welch's t-test."""
        if self._values is None:
            table = self._within_a_study() if self._is_one_study else self._across_studies()
            partial = [
                f"{run.id}: {progress}" for run in self.runs if (progress := run.report().partial)
            ]
            partial_column = {"partial": "; ".join(partial)} if partial else {}
            self._values = Table(columns_of(table) | partial_column)
        return self._values

    def notes(self) -> list[str]:
        """Return the warnings that a reader needs before trusting the values."""
        notes = [run.spec.study.about_repeats for run in self.runs]
        if not self._is_one_study:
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
        """Compare runs of one study, with a row for each later run and each cell of any run.

        A cell is one combination of the labels in the `samples` table, such as an estimator and a
        measure.
        """
        samples = [with_swept_keys(run, run.table("samples"), self.runs) for run in self.runs]
        columns = _label_columns(samples[0])
        groups = [_values_by_cell(table, columns) for table in samples]
        cells = list(dict.fromkeys(cell for group in groups for cell in group))
        # The cells that every run has go first.
        cells.sort(key=lambda cell: not all(cell in group for group in groups))
        labels = {column: [cell[index] for cell in cells] for index, column in enumerate(columns)}
        baseline, *others = (_summarize_cells(group, cells) for group in groups)
        baseline_density, *run_densities = (
            _mean_densities(run, self.runs, columns, cells) for run in self.runs
        )
        return stack(
            _with_densities(
                self._difference_table(labels, baseline, other, run), baseline_density, run_density
            )
            for run, other, run_density in zip(self.runs[1:], others, run_densities, strict=True)
        )

    def _across_studies(self) -> Table:
        """Compare runs of different studies, pairing cells that agree in the columns they share."""
        baseline_samples = self.runs[0].table("samples")
        baseline_columns = _label_columns(baseline_samples)
        baseline_groups, tables = _values_by_cell(baseline_samples, baseline_columns), []
        for run in self.runs[1:]:
            samples = run.table("samples")
            columns = _label_columns(samples)
            groups = _values_by_cell(samples, columns)
            shared = [column for column in columns if column in baseline_columns]
            partners = defaultdict(list)
            for cell in groups:
                partners[_select_labels(cell, columns, shared)].append(cell)
            pairs = [
                (baseline_cell, cell)
                for baseline_cell in baseline_groups
                for cell in partners[_select_labels(baseline_cell, baseline_columns, shared)]
            ]
            if not pairs:
                raise InputError(_why_nothing_matches(self.runs[0], run, shared))
            baseline_cells, cells = map(list, zip(*pairs, strict=True))
            labels = {}
            for index, column in enumerate(baseline_columns):
                heading = column if column in shared else f"baseline.{column}"
                labels[heading] = [cell[index] for cell in baseline_cells]
            for index, column in enumerate(columns):
                labels[column] = [cell[index] for cell in cells]
            baseline = _summarize_cells(baseline_groups, baseline_cells)
            other = _summarize_cells(groups, cells)
            tables.append(
                _with_densities(
                    self._difference_table(labels, baseline, other, run),
                    _mean_densities(self.runs[0], [], baseline_columns, baseline_cells),
                    _mean_densities(run, [], columns, cells),
                )
            )
        return stack(tables)

    def _difference_table(
        self, labels: dict[str, list[Any]], baseline: Summary, other: Summary, run: Run
    ) -> Table:
        """Tabulate one run's summaries against the baseline's. `labels` are the naming columns."""
        # A column with one value goes last, where it does not push the numbers off the screen.
        constant = {name: column for name, column in labels.items() if len(set(column)) == 1}
        p_values = welch_p(other, baseline)
        return Table(
            {
                **{name: column for name, column in labels.items() if name not in constant},
                "baseline_mean": baseline.mean,
                "mean": other.mean,
                "difference": other.mean - baseline.mean,
                "p_value": p_values,
                "p_holm": holm(p_values),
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
        """Return the plots that all the runs have, by name, each with every run's curves in it."""
        if not self._is_one_study:
            return {}
        views_by_run = [run.report().views for run in self.runs]
        shared = [
            view
            for name, view in views_by_run[0].items()
            if all(name in views for views in views_by_run)
        ]
        return {
            view.name: View(view.name, functools.partial(self._overlay, view.name), view.choices)
            for view in shared
            if view.overlays
        }

    def _overlay(self, name: str, chosen: Mapping[str, str]) -> Chart:
        """Draw every run's series of the view `name` in one plot, with the `chosen` options."""
        plots: list[Plot] = []
        series: list[Series] = []
        for run in self.runs:
            view = run.report().views[name]
            # A run that lacks the chosen option shows its first, and its label says so.
            picks = {
                choice: chosen[choice] if chosen.get(choice) in options else options[0]
                for choice, options in view.choices.items()
            }
            substitutes = [
                pick for choice, pick in picks.items() if pick not in (chosen.get(choice), "all")
            ]
            plot = view.chart(picks)
            assert isinstance(plot, Plot), "only plots overlay"
            plots.append(plot)
            first_shade, title = len(series), self.titles[run.id]
            for index, curve in enumerate(plot.series):
                is_named = curve.label or curve.style != "theory"
                details = ", ".join(filter(None, [*substitutes, curve.label]))
                label = f"{title}: {details}" if details else title
                shade = first_shade + (index if curve.shade is None else curve.shade)
                series.append(
                    dataclasses.replace(curve, label=label if is_named else "", shade=shade)
                )
        return dataclasses.replace(plots[0], series=series)


def _distinct_titles(runs: Sequence[Run]) -> dict[str, str]:
    """Return each run's title by its id, adding the id where runs share a title."""
    titles = {run.id: run.title for run in runs}
    repeats = Counter(titles.values())
    return {
        id_: title if repeats[title] == 1 else f"{title} ({id_})" for id_, title in titles.items()
    }


def _label_columns(samples: Table) -> list[str]:
    """Return the columns of a samples table that say which cell a value belongs to."""
    return [name for name in samples.columns if name not in ("realization", "value", "partial")]


def _select_labels(
    cell: tuple[Any, ...], columns: list[str], selected: list[str]
) -> tuple[Any, ...]:
    """Return a cell's labels in the `selected` columns. `columns` names all of its labels."""
    return tuple(cell[columns.index(column)] for column in selected)


def _mean_densities(
    run: Run, compared_runs: Sequence[Run], columns: list[str], cells: list[Any]
) -> Array | None:
    """Return the mean density of the networks in each cell, or None if the study gives none.

    `columns` names the labels of the `cells`, and `compared_runs` decides which keys are columns.
    """
    if not run.spec.study.densities:
        return None
    table = with_swept_keys(run, run.spec.study.densities(run.report().results), compared_runs)
    density_columns = _label_columns(table)
    density_cells = [_select_labels(cell, columns, density_columns) for cell in cells]
    return _summarize_cells(_values_by_cell(table, density_columns), density_cells).mean


def _with_densities(
    rows: Table, baseline_density: Array | None, run_density: Array | None
) -> Table:
    """Add both runs' densities to the rows, and a note where they differ, if both are known."""
    if baseline_density is None or run_density is None:
        return rows
    added = {"baseline_density": baseline_density, "run_density": run_density}
    return Table(columns_of(rows) | added | {"note": density_notes(baseline_density, run_density)})


def _why_nothing_matches(first: Run, second: Run, shared: list[str]) -> str:
    """Word the error for runs of different studies that agree in none of their cells."""
    tables = first.table("samples"), second.table("samples")
    disjoint = [column for column in shared if set(tables[0][column]).isdisjoint(tables[1][column])]
    return (
        f"Runs {first.id} and {second.id} are of different studies, and have no "
        f"{listed(disjoint or shared, 'or' if disjoint else 'and')} in common."
    )


def _comparable_parameters(run: Run, numbered: bool) -> dict[str, Any]:
    """Return a run's settings by dotted key, with each input file as its name and a short hash.

    If `numbered`, network keys get their table's number, so that a lone network lines up with the
    first of several.
    """
    document = with_current_names(run.spec.document)
    hashes = {str(run.folder / copy): digest for copy, digest in input_hashes(run.folder).items()}
    if numbered:
        document = document | {NETWORK: blocks_of(document, NETWORK)}
    return {
        key: f"{value.rpartition('/')[2]} ({hashes[value][:8]})"
        if isinstance(value, str) and value in hashes
        else value
        for key, value in flatten(document)
        if key not in DESCRIPTIVE
    }


def _values_by_cell(
    samples: Table, columns: list[str]
) -> dict[tuple[Any, ...], list[float | None]]:
    """Group the values of a samples table by their labels in `columns`."""
    groups = defaultdict(list)
    for *cell, value in zip(
        *(samples[column] for column in columns), samples["value"], strict=True
    ):
        groups[tuple(cell)].append(value)
    return groups


def _summarize_cells(groups: Mapping[Any, list[float | None]], cells: list[Any]) -> Summary:
    """Return the mean, SD and count of each cell's values. A cell that `groups` lacks is empty."""
    values = np.full((max(map(len, groups.values()), default=0), len(cells)), np.nan)
    for column, cell in enumerate(cells):
        cell_values = groups.get(cell, [])
        values[: len(cell_values), column] = np.array(cell_values, float)
    return summarize(values)
