"""The models outside the age-period-cohort family, by the name that a study gives them."""

from typing import Any

from longevity.projection.ag.model import MODELS as AG_EDITIONS
from longevity.projection.protocol import Model
from longevity.projection.stack.model import Stack
from longevity.projection.state_space.model import StateSpace

_MODELS: tuple[Model[Any], ...] = (StateSpace(), Stack(), *AG_EDITIONS)

NAMED = {model.name: model for model in _MODELS}
