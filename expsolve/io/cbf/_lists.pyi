from collections.abc import Sequence

from ...base.arrays import Floats, Indices
from ..text._tokenizer import Tokenizer

def read_cone_list(
    tokens: Tokenizer, block: str, count: int, names: Sequence[str], unsupported: Sequence[str]
) -> tuple[Indices, Indices, Indices, Indices]: ...
def read_weight_list(
    tokens: Tokenizer, block: str, count: int, total: int
) -> tuple[Indices, Floats]: ...
