from ..embedding.equations import Embedding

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
    nearing_a_ray: bool
    def __init__(self, at: Embedding, cost: float, stretch: float) -> None: ...
