from ..embedding.equations import Embedding
from ..result import Iteration
from .methods.method import Step

class Progress:
    objective: float
    dual_objective: float
    mu: float
    tau: float
    kappa: float
    doubt: float
    primal: float
    dual: float
    gap: float
    optimal: float
    infeasible: float
    unbounded: float
    size: float
    stride: float
    nearing_a_ray: bool
    def __init__(self, at: Embedding, cost: float, stretch: float) -> None: ...
    def line(self, number: int, sense: float, step: Step, seconds: float) -> Iteration: ...

class Patience:
    def __init__(self, near: float) -> None: ...
    def forget_errors(self) -> None: ...
    def troubles(
        self, progress: Progress, step: float, slowness: float
    ) -> tuple[bool, bool, bool]: ...
