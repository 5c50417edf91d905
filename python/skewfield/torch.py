"""A model as a differentiable function of its points, for PyTorch."""

from __future__ import annotations

from typing import Any

import torch

from ._errors import UsageError
from ._model import Model

__all__ = ["Field", "evaluate"]


class _Evaluate(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, points: torch.Tensor, model: Model) -> torch.Tensor:
        places = points.detach().cpu().double().numpy()
        if not context.needs_input_grad[0]:
            return torch.as_tensor(model.evaluate(places)).to(points)
        values, gradients = model.value_and_gradient(places)
        context.save_for_backward(torch.as_tensor(gradients).to(points))
        return torch.as_tensor(values).to(points)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(context: Any, above: torch.Tensor) -> tuple[torch.Tensor, None]:
        return above[..., None] * context.saved_tensors[0], None


def evaluate(model: Model, points: torch.Tensor) -> torch.Tensor:
    """As `Model.evaluate` for a model of one channel, with the points' type and device. It is differentiable once."""
    if len(model.channels) != 1:
        raise UsageError(f"only a model of one channel has a gradient, and this has {len(model.channels)}")
    return _Evaluate.apply(points if points.is_floating_point() else points.to(torch.get_default_dtype()), model)


class Field(torch.nn.Module):
    """The same as a module. It has no parameters."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model

    def forward(self, points: torch.Tensor) -> torch.Tensor:
        return evaluate(self.model, points)
