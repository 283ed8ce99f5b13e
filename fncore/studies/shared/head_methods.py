"""The head's part of a methods paragraph."""

from fncore.basics.text import as_name
from fncore.basics.wording import listed
from fncore.studies.interface.methods import Values


def head_methods(values: Values, source: str) -> str:
    """Describe the head model, the sensors, their noise and their reference.

    `source` names what makes a dipole, as in "each neuron".
    """
    models, parts = values.of("head.model"), []
    if "distance" in models:
        parts.append(
            f"On a dome, {_describe_sensors(values)} summed the potentials, weighted by distance "
            f"to the power −{values['sensors.falloff']}."
        )
    if "sphere" in models:
        parts.append(
            f"In a sphere of radius {values['head.radius_mm']} mm, {source} was a current dipole "
            f"of {values['head.orientation']} orientation, {values['head.depth_mm']} mm or more "
            f"below the scalp, and was recorded by {_describe_sensors(values)}."
        )
        if "eeg" in values.of("head.modality"):
            parts.append(
                "For EEG it had four shells, of 0.9, 0.92, 0.97 and 1 radius, which conducted "
                f"0.33, 1, {values['head.skull_conductivity']} and 0.33 S/m."
            )
        if "meg" in values.of("head.modality"):
            parts.append(
                f"For MEG each sensor was of the kind {values['head.coil']}, "
                f"{values['head.helmet_gap_mm']} mm from the scalp."
            )
    if "file" in models:
        files = [as_name(path.name) for path in values.of("head.path") if path]
        parts.append(f"The lead field of {listed(files, 'or')} took {source} to the sensors.")
    if levels := _snr_levels(values, "head.background_snr_db"):
        parts.append(f"Pink noise from sources all over the brain was added at an SNR of {levels}.")
    if levels := _snr_levels(values, "sensors.snr_db"):
        parts.append(f"White noise was added at an SNR of {levels}.")
    if "eeg" in values.of("head.modality"):
        parts.append(f"The EEG's reference was: {values['sensors.reference']}.")
    return " ".join(parts)


def _describe_sensors(values: Values) -> str:
    layout_names = [as_name(path.name) for path in values.of("sensors.layout") if path]
    layout_names += [name for name in values.of("head.montage") if name]
    return (
        f"the sensors of {listed(layout_names, 'or')}"
        if layout_names
        else f"{values['sensors.counts']} sensors"
    )


def _snr_levels(values: Values, key: str) -> str:
    """List the values of an SNR key, as in "0 dB or 10 dB"; empty if that noise is off."""
    return listed([f"{level:g} dB" for level in values.of(key) if level is not None], "or")
