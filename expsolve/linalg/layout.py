"""Where the entries of the factor are stored.

The columns of L fall into blocks. The short columns at the bottom of the elimination tree come
first, one to a block, and store only their entries below the diagonal. The other blocks are
supernodes: dense and column-major, with a row for each of their own columns and then for each row
below. The diagonal follows the last block.
"""

import numpy as np

from expsolve.arrays import Indices, starts_of
from expsolve.linalg._layout import amalgamate, block_rows, short_subtrees
from expsolve.linalg.symbolic import Analysis, inverse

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
        is_short = short_subtrees(analysis.parent, analysis.counts, SHORT_COLUMN).view(bool)
        top_of = amalgamate(analysis.parent, analysis.counts, is_short.view(np.uint8))
        tall = np.flatnonzero(~is_short)
        tall = tall[np.argsort(top_of[tall], kind="stable")]
        order = np.concatenate([np.flatnonzero(is_short), tall])

        self.shorts = len(order) - len(tall)
        self.node_of = analysis.permutation[order]
        self.column_of = inverse(self.node_of)
        widths, belows = _supernode_shapes(top_of[tall], analysis.counts)
        self.max_width = int(widths.max(initial=0))
        self.max_height = int((widths + belows).max(initial=0))

        lengths = analysis.counts[is_short] - 1
        self.column_starts = starts_of(np.append(lengths, np.repeat(widths + belows, widths)))
        self.row_starts = starts_of(np.append(lengths, belows))
        widths = np.append(np.ones(self.shorts, np.int32), widths)
        self.firsts = starts_of(widths).astype(np.int32)
        self.block_of = np.repeat(np.arange(len(widths), dtype=np.int32), widths)
        entrances, self.parent = self._block_tree(analysis, order, top_of)
        self.rows = block_rows(*analysis.graph, self, entrances, self.parent)
        self._tops = top_of[order[self.firsts[:-1]]]

    def postorder(self) -> Indices:
        """The blocks, short or not, in an order that keeps each subtree together."""
        return np.argsort(self._tops, kind="stable")

    def _block_tree(
        self, analysis: Analysis, order: Indices, top_of: Indices
    ) -> tuple[Indices, Indices]:
        """The block where each column's rows enter the tree, and the block each passes them to.

        The pieces of a cut supernode share their rows, which pass through all of them in turn.
        """
        lasts = order[self.firsts[1:] - 1]
        blocks = np.arange(len(lasts), dtype=np.int32)
        is_cut = top_of[lasts] != lasts
        first_piece = np.maximum.accumulate(np.where(np.roll(is_cut, 1), 0, blocks))
        entrances = first_piece[self.block_of]
        parents = np.append(entrances[inverse(order)], np.int32(-1))[analysis.parent[lasts]]
        return entrances, np.where(is_cut, blocks + 1, parents)


def _supernode_shapes(tops: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """The width of each supernode and its number of rows below, given each column's top column."""
    ends = np.flatnonzero(np.diff(tops, append=-1)) + 1
    widths = np.diff(ends, prepend=0)
    pieces = -(-widths // MAX_WIDTH)
    whole = np.repeat(np.arange(len(widths)), pieces)
    later_pieces = np.cumsum(pieces)[whole] - 1 - np.arange(len(whole))
    later_columns = widths[whole] * later_pieces // pieces[whole]
    belows = counts[tops[ends - 1]][whole] - 1 + later_columns
    return np.diff(ends[whole] - later_columns, prepend=0), belows
