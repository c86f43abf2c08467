"""The methods. They share the cones, the Newton system and the stopping tests."""

from functools import cache
from importlib import import_module

from .method import Method

# Each is imported when it is asked for. `settings.METHODS` says what each can be combined with.
_CLASSES = {
    "mehrotra": "mehrotra.Mehrotra",
    "ecos": "ecos.Ecos",
    "ecos-exp": "ecos_exp.EcosExp",
    "predictor-corrector": "predictor_corrector.PredictorCorrector",
    "mizuno-todd-ye": "mizuno_todd_ye.MizunoToddYe",
    "short-step": "short_step.ShortStep",
    "short-step-continuous": "short_step.ContinuousShortStep",
    "long-step": "long_step.LongStep",
    "affine-scaling": "affine_scaling.AffineScaling",
    "potential-reduction": "potential_reduction.PotentialReduction",
}


@cache
def method_named(name: str) -> type[Method]:
    module, _, attribute = _CLASSES[name].partition(".")
    return getattr(import_module(f".{module}", __name__), attribute)
