import numpy as np
import pytest

from fncore.graphs.models import BarabasiAlbert, ErdosRenyi, WattsStrogatz
from fncore.stats.goodness import chi_square_p
from fncore.studies.generators.theory import degree_law
from tests.support import report, row, rows, verdicts


@pytest.mark.parametrize("model", [ErdosRenyi, WattsStrogatz, BarabasiAlbert])
def test_degrees_follow_their_own_law_and_no_other(model):
    counts = np.bincount(model(nodes=20_000).generate(np.random.default_rng(0)).out_degrees)
    for other in (ErdosRenyi, WattsStrogatz, BarabasiAlbert):
        law = degree_law(other(nodes=20_000), np.arange(20_000)).probabilities
        assert law.sum() == pytest.approx(1, abs=1e-6)
        assert (chi_square_p(counts, law[: len(counts)]) > 0.001) == (other is model)


def test_the_scaling_preset_gives_the_reference_table():
    result = report("generators-scaling")
    reference = {
        "erdos-renyi": (0.0020, 3.95),
        "watts-strogatz": (0.496, 5.67),
        "barabasi-albert": (0.014, 3.43),
        "klemm-eguiluz": (0.57, 3.90),
    }
    largest = rows(result.table(), network__nodes=5000, network__directed=False)
    for model, values in reference.items():
        for measure, value in zip(("clustering", "path_length"), values, strict=True):
            cells = row(largest, network__model=model, measure=measure)
            # The reference is one graph, printed to two or three digits.
            assert abs(cells["mean"] - value) < 3.5 * cells["sd"] + 0.004 * value
    theory = {(r["network.model"], r["measure"]): (r["theory"], r["theory_kind"]) for r in largest}
    assert theory["erdos-renyi", "path_length"] == (pytest.approx(3.948, abs=5e-4), "approximate")
    assert theory["barabasi-albert", "path_length"] == (
        pytest.approx(3.47, abs=5e-3),
        "approximate",
    )
    assert theory["watts-strogatz", "clustering"] == (pytest.approx(0.486), "approximate")
    assert theory["barabasi-albert", "mean_degree"] == (pytest.approx(9.994), "exact")
    for cells in rows(result.table("theory"), theory_kind="scaling"):
        assert (cells["theory"] == pytest.approx(cells["mean"])) == (cells["network.nodes"] == 5000)
    assert "not applicable" not in verdicts(result).values()


def test_a_scaling_is_left_out_where_it_could_only_repeat_the_measurement():
    table = report("generators-quick", {"network.nodes": 100}).table()
    assert row(table, network__model="klemm-eguiluz", measure="path_length")["theory"] is None


def test_a_random_graph_has_a_proximity_ratio_of_one():
    result = report("generators-quick", {"network.model": "erdos-renyi", "network.nodes": 500})
    assert row(result.table(), measure="proximity_ratio")["mean"] == pytest.approx(1, abs=0.1)


def test_sampled_sources_estimate_the_path_length():
    changes = {"network.model": "watts-strogatz", "network.nodes": 2000}
    exact, sampled = (
        row(
            report("generators-quick", changes | {"statistics.path_sources": n}).table(),
            measure="path_length",
        )
        for n in ("all", 200)
    )
    assert sampled["mean"] != exact["mean"] == pytest.approx(sampled["mean"], rel=0.01)


@pytest.mark.parametrize(
    ("preset", "fewer"), [("generators-degrees", {}), ("generators-rewiring", {"realizations": 10})]
)
def test_claims_apply_until_the_spec_leaves_the_paper(preset, fewer):
    assert "not applicable" not in verdicts(report(preset, fewer)).values()
    changed = report(preset, {"network.mean_degree": 4, "realizations": 1})
    assert set(verdicts(changed).values()) == {"not applicable"}
