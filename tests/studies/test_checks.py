"""A ✓ is withheld where a rival explains the difference, and kept where none does."""

from pathlib import Path

import numpy as np
import pytest

import fncore
from fncore.signals import artefacts
from fncore.studies.interface.report import Report
from tests.studies import rivals
from tests.studies.cohorts import SMALL, recording, save, write_cohort
from tests.support import as_signals, command, report, row, rows, sets

LIGHT = {"graphs.densities": [0.2], "statistics.permutations": 599}
BANDS = [[4, 8], [8, 13], [13, 30]]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def pool(rng, change, people=12, **changes):
    eeg = [list(rivals.resting_eeg(rng, 2, 24)) for _ in range(people)]
    return rivals.Pool("pool", eeg, change, rng, LIGHT | changes)


def many_blinks(eeg, rng, is_changed):
    return rivals.with_blinks(eeg, rng, True) if is_changed else eeg


def much_power(eeg, rng, is_changed):
    return rivals.with_power(rivals.with_power(eeg, rng, is_changed), rng, is_changed)


def sentences(result):
    return list(result.table("findings")["finding"])


@pytest.mark.parametrize(
    ("change", "band_hz", "check", "words"),
    [
        (rivals.with_muscle, [13, 30], "muscle", "muscle"),
        (many_blinks, [1, 4], "blinks", "blinks"),
        (much_power, [8, 13], "power", "power"),
    ],
)
def test_a_difference_that_a_rival_makes_gets_no_tick_and_names_it(
    rng, change, band_hz, check, words
):
    people = pool(rng, change, **{"connectivity.band_hz": band_hz})
    with_finding, with_tick = people.rates(rng, 40)
    assert with_finding >= 36 and with_tick <= 2
    cohort = people.draw(rng)
    findings = rows(cohort.table("checks"), check=check, is_finding=True)
    assert findings and not any(entry["passed"] for entry in findings)
    assert [text for text in sentences(cohort) if words in text.partition(" But ")[2]]


def test_a_shared_gain_gets_no_tick(rng):
    def with_strong_gain(eeg, rng, is_changed):
        return rivals.with_shared_gain(eeg, rng, 2 * is_changed)

    with_finding, with_tick = pool(rng, with_strong_gain).rates(rng, 40)
    assert with_finding >= 30 and with_tick <= 2


def test_planted_coupling_keeps_its_tick_among_equal_blinks_and_muscle(rng):
    def change(eeg, rng, is_changed):
        eeg = rivals.with_coupling(eeg, rng, is_changed)
        return rivals.with_muscle(rivals.with_blinks(eeg, rng, False), rng, True)

    people = pool(rng, change, people=20)
    with_finding, with_tick = people.rates(rng, 60)
    assert with_finding >= 45 and with_tick >= 0.9 * with_finding
    cohort = next(entry for entry in (people.draw(rng) for _ in range(5)) if rivals.has_tick(entry))
    passed = "blinks, muscle, power, the reference and unequal loss of data"
    assert f"Each ✓ passed the checks for {passed}." in " ".join(sentences(cohort))


def test_blinks_are_counted_and_muscle_is_seen_whatever_the_filter_hides(rng):
    [eeg] = rivals.resting_eeg(rng, 1, 120)
    blinks = np.zeros(eeg.shape[1])
    blinks[125::500] = 150  # 15 a minute
    blinking = eeg + rivals.topography("Fpz", 0.8) * np.convolve(blinks, np.hanning(38), "same")
    for name, values in {"0_a": eeg, "0_b": rivals.with_muscle(blinking, rng, True)}.items():
        save(f"{name}.npz", values, rivals.SITES)
    changes = {
        "cohort.files": "{subject}_{condition}.npz",
        "recording.sampling_rate_hz": rivals.RATE,
    }
    changes |= {"preprocessing.band_hz": [8, 13], "controls.geometry": False}
    clean, spoiled = rows(
        report("cohort-eeg", changes | LIGHT).table("files"), estimator="coherence"
    )
    assert clean["blinks_per_minute"] <= 2 and spoiled["blinks_per_minute"] == pytest.approx(
        15, abs=1
    )
    assert spoiled["muscle_db"] > clean["muscle_db"] + 1


def test_band_power_is_the_variance_within_the_band(rng):
    noise = as_signals(3 * rng.standard_normal((2, 100_000)))
    assert artefacts.band_power_db(noise, (10, 20)) == pytest.approx(10 * np.log10(9 / 5), abs=0.2)


def test_a_difference_that_only_the_reference_electrode_has_says_so(rng):
    def change(eeg, rng, is_changed):
        # The reference's own signal is as loud at both levels, but in the band at only one.
        return eeg + 30 * rivals.band_pass(
            rng.standard_normal(eeg.shape[1]), rivals.RATE, (8, 13) if is_changed else (15, 20)
        )

    cohort = pool(rng, change, **{"sensors.reference": "none"}).draw(rng)
    assert not rivals.has_tick(cohort) and rivals.has_finding(cohort)
    assert "not shown with an average reference" in " ".join(sentences(cohort))


def test_channels_that_are_filled_in_for_one_group_cost_the_tick(rng):
    for subject in range(20):
        stem = f"sub-{subject}_acq-{'ab'[subject % 2]}"
        save(f"{stem}_eeg.npz", 15 * rng.standard_normal((19, 7500)), rivals.SITES)
        marks = [f"{site}\tbad" for site in rng.permutation(rivals.SITES)[: 2 * (subject % 2)]]
        Path(f"{stem}_channels.tsv").write_text("\n".join(["name\tstatus", *marks]))
    changes = {"cohort.files": "sub-{subject}_acq-{group}_eeg.npz", "controls.geometry": False}
    changes |= {"cohort.seconds": 60}
    result = report("cohort-eeg", changes | LIGHT | {"recording.sampling_rate_hz": rivals.RATE})
    assert rivals.has_finding(result) and not rivals.has_tick(result)
    assert "channels that were filled in is higher" in " ".join(sentences(result))


@pytest.mark.parametrize("rival", ["none", "motion", "motion allowed for", "rate", "unknown"])
def test_head_motion_and_unequal_sampling_are_checked_in_fmri(rng, rival):
    lines = ["id,group,mean_fd" if rival != "unknown" else "id,group,age"]
    for subject in range(30):
        is_second, tr = subject % 2, 0.8 if rival == "rate" and subject % 2 else 2
        shared = 0 if rival == "rate" else 0.2 + 0.3 * is_second
        values = rng.standard_normal((round(120 / tr), 9))
        series = np.sqrt(1 - shared) * values[:, 1:] + np.sqrt(shared) * values[:, :1]
        np.savetxt(f"{subject}.txt", series / series.std(axis=0), header=f"TR = {tr}")
        motion = 0.2 + 0.05 * rng.standard_normal() + 0.08 * is_second * rival.startswith("motion")
        lines.append(f"{subject},{'ab'[is_second]},{motion}")
    Path("people.csv").write_text("\n".join(lines))
    changes = {"cohort.files": "{subject}.txt", "cohort.participants": "people.csv"}
    changes |= {"cohort.covariates": "mean_fd"} if rival == "motion allowed for" else {}
    result = report("cohort-fmri", changes | LIGHT)
    assert rivals.has_finding(result) and rivals.has_tick(result) == (
        rival not in ("motion", "rate")
    )
    check = row(result.table("checks"), check="motion", measure="mean_strength")
    assert check["passed"] == {"motion": False, "unknown": None}.get(rival, True)
    assert ("Not checked: head motion" in " ".join(sentences(result))) == (rival == "unknown")


def test_findings_cover_every_band_name_it_and_follow_the_chosen_one(rng):
    cohort = pool(
        rng,
        rivals.with_coupling,
        **{"connectivity.band_hz": BANDS, "statistics.permutations": 4999},
    ).draw(rng)
    _, *about_results = sentences(cohort)
    assert "Nothing passes the correction in theta (4–8 Hz) or in beta (13–30 Hz)." in about_results
    assert [
        text for text in about_results if text.startswith("A set of") and "alpha (8–13 Hz)" in text
    ]
    assert all("Hz)" in text for text in about_results if "correct" in text)
    theta, _, _ = cohort.results.labelled()
    focused = " ".join(cohort.findings_at(theta)["finding"])
    assert (
        "tests in theta (4–8 Hz) passes" in focused and "findings in alpha (8–13 Hz) too" in focused
    )


def test_the_order_of_the_estimators_is_no_preregistration_but_a_stored_spec_keeps_its_rule(rng):
    changes, names = write_cohort("c", rng, coupling=0.8), ["coherence", "weighted-phase-lag"]

    def corrected(source, more):
        table = report(source, more).table()
        return {
            name: row(table, estimator=name, measure="mean_strength")["p_corrected"]
            for name in names
        }

    shared = corrected("cohort-eeg", changes)
    assert corrected("cohort-eeg", changes | {"connectivity.estimators": names[::-1]}) == shared
    named = corrected("cohort-eeg", changes | {"statistics.primary": "wPLI"})
    assert named[names[1]] <= shared[names[1]] and named[names[0]] > shared[names[0]]
    stored = fncore.load_spec("cohort-eeg", changes).to_toml()
    Path("old.toml").write_text(stored.replace('primary = "shared"', ""))
    assert corrected("old.toml", {}) == corrected(
        "cohort-eeg", changes | {"statistics.primary": "coherence"}
    )
    with pytest.raises(fncore.InputError, match=r"measure in statistics\.primary: 'modularit'"):
        report("cohort-eeg", changes | {"statistics.primary": "coherence:modularit"})


def test_a_primary_outcome_comes_first_even_if_it_is_null(rng):
    changes = write_cohort("c", rng, coupling=1.5) | {"statistics.primary": "coherence:rich_club"}
    first, *_ = report("cohort-eeg", changes | {"connectivity.band_hz": [8, 13]}).findings
    assert first.sentence.startswith("The primary outcome: rich club by coherence in alpha")
    changes = write_cohort("d", rng) | {"statistics.primary": "coherence"}
    first, *_ = report("cohort-eeg", changes).findings
    assert first.tone == "undecided" and "is not shown to differ" in first.sentence


def test_no_sentence_states_an_effect_that_is_not_shown(rng):
    text = " ".join(sentences(report("cohort-eeg", write_cohort("c", rng))))
    assert "95 % CI" in text
    assert not [word for word in ("rises", "falls", "higher", "lower", "goes with") if word in text]


def test_a_run_from_before_the_checks_gives_no_tick(rng):
    cohort = pool(rng, rivals.with_coupling).draw(rng)
    arrays = {name: values for name, values in cohort.results.arrays.items() if name != "quality"}
    older = Report(
        cohort.study, type(cohort.results)(cohort.results.points, arrays, cohort.results.total)
    )
    assert rivals.has_tick(cohort) and not rivals.has_tick(older)
    assert "older than the checks" in " ".join(sentences(older))


@pytest.mark.parametrize("preset", ["cohort-eeg", "recording-eeg", "whole-brain-quick"])
def test_a_band_that_the_filter_removes_is_refused(rng, preset):
    save("one.npz", recording(rng, 20))
    changes = {
        "cohort-eeg": write_cohort("c", rng, 2) | {"preprocessing.filter": True},
        "recording-eeg": {"recording.path": "one.npz", "recording.sampling_rate_hz": 50},
        "whole-brain-quick": {"preprocessing.filter": True},
    }[preset] | {"connectivity.band_hz": "8,13"}
    refusal = command("run", preset, *sets(changes), "--set", "preprocessing.band_hz=4,8", code=2)
    assert "lies outside the filter's" in " ".join(refusal.stderr.split())
    spec = fncore.load_spec(preset, changes | {"preprocessing.band_hz": [4, 12]})
    assert "Part of connectivity.band_hz" in " ".join(spec.study.check(spec.points[0].settings))


def test_a_pilot_supplies_how_much_people_differ(rng):
    loudness = np.exp(0.25 * np.linspace(-1.5, 1.5, 8))
    for subject, gain in enumerate(loudness):
        for level in "ab":
            save(f"{subject}_{level}.npz", gain * recording(rng, 20))
    changes = SMALL | {"cohort.files": "{subject}_{condition}.npz"}
    pilot = command("run", "cohort-eeg", *sets(changes)).stdout.split()[-1]
    small = {"realizations": 1, "dynamics.duration_ms": 10_000, "network.nodes": 12}
    planned = command("run", "whole-brain-power", "--pilot", pilot, *sets(small)).stdout.split()[-1]
    groups = fncore.open_run(planned).spec.points[0].settings.groups
    assert groups.power_spread == pytest.approx(np.std(2 * np.log(loudness), ddof=1), abs=0.03)
    assert "cohort's run" in command("run", "whole-brain-power", "--pilot", planned, code=2).stderr


def test_bridged_electrodes_in_one_level_cost_the_tick(rng):
    def bridge(eeg, rng, is_changed):
        eeg = eeg.copy()
        for first, second in (("P3", "Pz"), ("C4", "Cz")) if is_changed else ():
            rows = [rivals.SITES.index(first), rivals.SITES.index(second)]
            eeg[rows] = eeg[rows].mean(axis=0) + 0.2 * rng.standard_normal((2, eeg.shape[1]))
        return eeg

    cohort = pool(rng, bridge).draw(rng)
    assert {(entry["group"], entry["bridged_pairs"]) for entry in cohort.table("files")} == {
        ("a", 0),
        ("b", 2),
    }
    assert rivals.has_finding(cohort) and not rivals.has_tick(cohort)
    assert "bridged electrodes" in " ".join(
        text.partition(" But ")[2] for text in sentences(cohort)
    )


@pytest.mark.parametrize(("subjects", "families"), [(6, 3), (8, 1), (10, 0)])
def test_tests_that_no_data_could_pass_are_said_to_be_out_of_reach(rng, subjects, families):
    text = " ".join(sentences(report("cohort-eeg", write_cohort("c", rng, subjects, coupling=3))))
    phrases = ["set of links could pass", "graph measure or set", "no mean strength"]
    assert [phrase in text for phrase in phrases] == [n < families for n in range(3)]
