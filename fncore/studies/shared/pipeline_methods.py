"""The pipeline's part of a methods paragraph."""

from fncore.basics.usual_names import USUAL_NAMES
from fncore.basics.wording import listed
from fncore.signals.cleaning import LOUD, QUIET
from fncore.signals.connectivity import FROM_MODELS, FROM_SPECTRA, IN_A_BAND
from fncore.studies.interface.methods import Values

MAIN_PAPER = (
    "Antiqueira L, Zhao L (2014). Spatial neural networks and their functional samples: "
    "similarities and differences."
)


def pipeline_methods(values: Values) -> str:
    """Describe the estimators, the graphs, and their comparison with structural twins."""
    return f"{estimator_methods(values)} {threshold_methods(values)} {_comparison(values)}"


def estimator_methods(values: Values) -> str:
    """Name the estimators as papers do, with the settings that any of them uses."""
    used = dict.fromkeys(name for names in values.of("connectivity.estimators") for name in names)
    details = []
    if "lagged-correlation" in used:
        details.append(f"lags of up to {values['connectivity.max_lag_ms']} ms")
    if used.keys() & set(IN_A_BAND):
        details.append(f"the band {values.band('connectivity.band_hz')}")
    if used.keys() & set(FROM_SPECTRA):
        details.append(f"Hann segments of {values['connectivity.segment_ms']} ms")
    if used.keys() & set(FROM_MODELS):
        orders = [str(order) for order in values.of("connectivity.order") if order]
        reach = (
            f"order {listed(orders, 'or')}"
            if orders
            else f"up to {values['connectivity.max_lag_ms']} ms"
        )
        details.append(f"autoregressive models of {reach}")
    if "mutual-information" in used:
        details.append(f"{values['connectivity.bins']} bins")
    names = listed([str(USUAL_NAMES.get(name, name)) for name in used])
    return f"Connection strength was {names}{f', with {listed(details)}' if details else ''}."


def threshold_methods(values: Values) -> str:
    """Describe how matrices became graphs: the threshold, its densities, and the weights."""
    rules = {
        "matched-density": "the strongest, up to the density of the true network",
        "fixed-density": f"the strongest, up to a density of {values['pipeline.graphs.densities']}",
        "absolute": f"those stronger than {values['threshold.value']}",
        "significance": f"those stronger than in {values['threshold.surrogates']} surrogates, at a "
        f"false discovery rate of {values['threshold.false_discovery_rate']}",
    }
    used = " or ".join(rules[rule] for rule in values.of("threshold.rule"))
    text = f"The pairs that became links were {used}."
    if any(len(densities) > 1 for densities in values.of("pipeline.densities")):
        text += " Each measure was averaged over the densities."
    return f"{text} {weight_methods(values)}"


def weight_methods(values: Values) -> str:
    """Say whether the graphs were weighted or binary."""
    kinds = ["weighted" if is_on else "binary" for is_on in values.of("pipeline.graphs.weighted")]
    return f"The graphs were {listed(kinds, 'or')}."


def _comparison(values: Values) -> str:
    """Describe the rules by which a measure is called equivalent or biased."""
    level, margin = values.percent("statistics.confidence"), values.percent("comparison.margin")
    criteria = values.of("criteria")[0]
    weights = ""
    if any(values.of("criteria.weighted")):
        weights = (
            " A weighted structural network had the functional one's weights, in random order."
        )
    return (
        f"Each of {len(criteria.names)} graph measures was compared with structural networks of "
        f"the same size and density. It was called equivalent if the {level} interval of the "
        f"relative difference (Fieller's) lay within ±{margin}; for "
        f"{criteria.near_zero_words}, if Welch's interval lay within "
        f"±{values['comparison.absolute_margin']}. Otherwise it was "
        f"called biased if Welch's test gave p < {values['comparison.significance']}, without "
        f"correction for multiple tests, and else inconclusive.{weights}"
    )


def cleaning_methods(values: Values) -> str:
    """Describe the filter, bad channels, epochs and their rejection; empty if none was used."""
    parts = []
    if any(values.of("preprocessing.filter")):
        parts.append(
            f"The signals were band-passed at {values.band('preprocessing.band_hz')} by a "
            "fourth-order Butterworth filter, run both ways."
        )
    if any(values.of("preprocessing.drops_bad_channels")):
        parts.append(
            f"A channel was taken for bad if, in over a third of the epochs, it spanned over "
            f"{LOUD} times or under {QUIET:g} times the median channel's range, or was stuck or "
            "missing."
        )
    if any(values.of("preprocessing.epoch_ms")):
        parts.append(f"The signals were cut into epochs of {values['preprocessing.epoch_ms']} ms.")
    limits = values.of("preprocessing.reject_uv")
    if limits == ["auto"]:
        parts.append("Epochs that spanned more than twice the median epoch's range were dropped.")
    elif any(limits):
        limit = values["preprocessing.reject_uv"]
        parts.append(f"Epochs in which a channel spanned more than {limit} µV were dropped.")
    return " ".join(parts)


def reference_methods(values: Values) -> str:
    """Say how recorded channels were re-referenced."""
    words = {
        "none": "kept their recorded reference",
        "average": "were re-referenced to their average",
        "laplacian": "were transformed by the surface Laplacian (CSD; Perrin et al. 1989)",
    }
    return f"The channels {listed([words[name] for name in values.of('sensors.reference')], 'or')}."
