"""The report's sections in their order. A new one is a module with `blocks`, and a line here."""

from hypnoflow.report.blocks import Section
from hypnoflow.report.sections import (
    agreement,
    components,
    deep,
    dictionary,
    fsdm,
    groups,
    measures,
    methods,
    microsleep,
    projection,
    prototypes,
    published,
    quality,
    recordings,
    sesm,
    states,
    summary,
)

_QUALITY = Section("quality", "Signal quality", quality.blocks)
_CLOSING = (
    Section("published", "Beside the paper", published.blocks),
    Section("methods", "Methods", methods.blocks),
    Section("dictionary", "Data dictionary", dictionary.blocks),
)
NIGHT_SECTIONS = (
    Section("summary", "Summary", summary.blocks),
    Section("recordings", "Recordings", recordings.blocks),
    _QUALITY,
    Section("components", "Components", components.blocks),
    Section("states", "States", states.blocks),
    Section("projection", "Projection", projection.blocks),
    Section("agreement", "Agreement", agreement.blocks),
    Section("measures", "Sleep measures", measures.blocks),
    Section("groups", "Groups", groups.blocks),
    Section("deep", "Deep stagers", deep.blocks),
    Section("prototypes", "Prototypes", prototypes.blocks),
    Section("sesm", "Parts of the waveform", sesm.blocks),
    Section("fsdm", "Sensors and doubt", fsdm.blocks),
    *_CLOSING,
)
WAKEFULNESS_SECTIONS = (
    Section("summary", "Summary", microsleep.summary),
    Section("episodes", "Episodes", microsleep.episodes),
    Section("detectors", "Detectors", microsleep.detectors),
    _QUALITY,
    *_CLOSING,
)
