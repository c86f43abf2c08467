"""Where the entries of the factor are stored.

The columns of L fall into blocks. The short columns at the bottom of the elimination tree come
first, one to a block, and store only their entries below the diagonal. The other blocks are
supernodes: dense and column-major, with a row for each of their own columns and then for each row
below. The diagonal follows the last block.
"""

import numpy as np

from ..base.arrays import Indices
from ._layout import amalgamate, block_rows, block_starts, block_tree, short_subtrees
from ._symbolic import inverse
from .symbolic import Analysis

# A short column keeps a table of where its updates go, which grows as the square of its length.
SHORT_COLUMN = 16
# Wider supernodes are cut up: less of the upper triangle is stored, and threads share the pieces.
MAX_WIDTH = 128


class Layout:
    """The pattern of L by blocks.

    Column `j` is the caller's node `node_of[j]`, lies in block `block_of[j]` and is stored from
    `column_starts[j]`. Block `b` has the columns from `firsts[b]` up to `firsts[b + 1]`, and below
    them the sorted `rows[row_starts[b]:row_starts[b + 1]]`. The first `shorts` blocks are short.
    Each block comes before its `parent`, which is -1 for a root.
    """

    def __init__(self, analysis: Analysis) -> None:
        parent, counts = analysis.parent, analysis.counts
        is_short = short_subtrees(parent, counts, SHORT_COLUMN)
        top_of = amalgamate(parent, counts, is_short)
        tall = (is_short == 0).nonzero()[0]
        tall = tall[top_of[tall].argsort(kind="stable")]
        order = np.concatenate([is_short.nonzero()[0], tall], dtype=np.int32)

        self.shorts = len(order) - len(tall)
        self.node_of = analysis.permutation[order]
        self.column_of = inverse(self.node_of)
        tops = top_of[order]
        starts, (self.max_width, self.max_height) = block_starts(
            tops, counts, self.shorts, MAX_WIDTH
        )
        self.firsts, self.row_starts, self.column_starts, self.block_of = starts
        entrances, self.parent = block_tree(self, tops, parent, inverse(order))
        self.rows = block_rows(*analysis.graph, self, entrances, self.parent)
        self._tops = tops[self.firsts[:-1]]

    def postorder(self) -> Indices:
        """The blocks, short or not, in an order that keeps each subtree together."""
        return np.argsort(self._tops, kind="stable")
