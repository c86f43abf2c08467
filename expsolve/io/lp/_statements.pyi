from ..named._scanner import Records
from ._tokens import Tokens

class Statements(Tokens):
    offset: float
    costs: Records
    entries: Records
    products: Records
    brackets: Records
    row_lower: Records
    row_upper: Records
    lower: Records
    upper: Records
    indicators: Records
    def keyword(self, wanted: str) -> tuple[str, str]: ...
    def read_objective(self) -> None: ...
    def read_rows(self) -> None: ...
    def read_bounds(self) -> None: ...
    def read_list(self, members: Records) -> None: ...
    def skip_section(self) -> bool: ...
