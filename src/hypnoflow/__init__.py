"""Sleep depth, sleep states and cohort statistics from EDF nights.

The names in `__all__` are the public API. Everything else may change between releases.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
__all__ = ["HypnoflowError", "extract_features", "find_states", "preprocess", "score", "to_yasa"]


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that each job imports only what it needs."""
    if name in __all__:
        return getattr(import_module("hypnoflow.api"), name)
    raise AttributeError(f"module 'hypnoflow' has no attribute {name!r}")
