"""The quadratic sections of an MPS file, which differ in their triangles and factors."""

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Indices, Mask
from ..named.quadratic import Quadratics
from ..named.tables import repeats, summed
from ..text._tokenizer import quoted
from .outline import Outline

_ASYMMETRY = 1e-12  # between an entry and its mirror image, relative to their size


class QuadraticSections(Quadratics):
    def __init__(self, outline: Outline, row_names: list[str], objective: int) -> None:
        sections = outline.sections
        keywords, names, lines, sizes = map(list, zip(*outline.quadratics, strict=True))
        numbers = {name: row for row, name in enumerate(row_names)} if any(names) else {}
        numbers[""] = objective
        for name, line in zip(names, lines, strict=True):
            if name not in numbers:
                raise sections.error(f"row {quoted(name)} is not declared in ROWS", line)
        rows = np.array([numbers[name] for name in names])
        if (again := repeats(rows)).any():
            raise sections.error("this row has a quadratic section already", lines[again.argmax()])
        products = outline.records["QSECTION"].array()
        super().__init__(sections, products, rows, np.array(sizes), np.array(lines), objective)
        self.one_triangle = np.isin(keywords, ("QUADOBJ", "QSECTION"))
        self.factors = np.where(np.array(keywords) == "QCMATRIX", 2.0, 1.0)

    def _half(self, chosen: Mask, i: Indices, j: Indices, order: int) -> sp.csr_array:
        owners, lines = self.owners[chosen], self.products["line"][chosen]
        one_triangle = self.one_triangle[owners]
        i, j = np.where(one_triangle & (i < j), (j, i), (i, j))
        # Adding the transpose doubles all but the mirrored entries.
        weights = self.factors[owners] * np.where(one_triangle & (i != j), 1.0, 0.5)
        half = summed(weights * self.products["value"][chosen], i, j, (order, order))
        if half.nnz < len(i):
            cause = "a quadratic entry is given again, or with its mirror image; they are added"
            self.scanner.doubt(cause, lines[repeats(i.astype(np.int64) * order + j)])
        if not one_triangle.all() and np.isfinite(half.data).all():
            here, there = half[i, j], half[j, i]
            lopsided = ~one_triangle & (abs(here / 2 - there / 2) > _ASYMMETRY * abs(here))
            if lopsided.any():
                cause = "this section lists both triangles, but this entry's mirror image differs"
                raise self.scanner.error(cause, lines[lopsided][0])
        return half
