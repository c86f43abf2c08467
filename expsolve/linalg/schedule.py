"""How the blocks of the factor are shared among threads.

Disjoint subtrees of the elimination tree need nothing from one another. The blocks above all the
small subtrees form the top of the tree.
"""

import numpy as np

from ..base._team import parts_for
from ..base.arrays import Floats, Indices, Mask
from ._layout import Layout, subtree_sums

SUBTREES_PER_THREAD = 4  # more of them balance better, but leave a larger top
TASK_FLOPS = 2e5  # the least work that repays a task
# What repays the plan for a thread, beside a nanosecond of other work.
FLOPS, ENTRIES = 150, 4
COLUMN_ENTRIES = 6  # the fixed cost of a column in a substitution
TALL = 10
LEAST_SAVING = 0.2  # of a substitution's time, for which threads are used


def factor_tasks(
    layout: Layout, flops: Floats, jointly: bool = False
) -> tuple[int, Indices, Indices]:
    """How many threads pay, an order of the supernodes, and where each task starts in it.

    Groups of subtrees come first. Each heavy supernode of the top is then a task of its own, which
    can take its earlier updates while the supernodes just below it are still being factored.

    Tall data leave most of the work to the last few, in updates from all the others. These then
    come after the tasks, for all threads to update `jointly`.
    """
    count = len(flops)
    threads = parts_for(flops.sum() / FLOPS)
    if threads <= 1:
        return 1, np.arange(count, dtype=np.int32), np.array([0, count], np.int32)
    parent = np.maximum(layout.parent[layout.shorts :] - layout.shorts, -1)
    grain = flops.sum() / (SUBTREES_PER_THREAD * threads)
    is_top = subtree_sums(parent, flops) > grain
    low, top = np.flatnonzero(~is_top), np.flatnonzero(is_top)
    groups = _groups(parent, is_top, low, flops, grain / 2)
    heavy = len(low) + np.flatnonzero(flops[top] > TASK_FLOPS)
    cuts = np.flatnonzero(np.diff(groups)) + 1
    starts = np.unique(np.concatenate([np.array([0, len(low), count]), cuts, heavy, heavy + 1]))
    top_width = np.diff(layout.firsts)[layout.shorts + top].sum()
    if jointly and TALL * float(top_width) ** 3 < flops[top].sum() > flops.sum() / 2:
        starts = starts[starts <= len(low)]
    return threads, np.append(low, top).astype(np.int32), starts.astype(np.int32)


def solve_parts(layout: Layout) -> list[Indices]:
    """Runs of blocks, as rows (first, end): those of the top, and then those of each thread."""
    blocks, entries = layout.blocks, layout.column_starts.item(-1)
    whole: list[Indices] = [np.array((0, blocks), np.int32)]
    entries += COLUMN_ENTRIES * len(layout.node_of)
    threads = parts_for(entries / ENTRIES)
    if threads <= 1:
        return whole
    work = np.diff(layout.column_starts[layout.firsts] + float(COLUMN_ENTRIES) * layout.firsts)
    is_top = subtree_sums(layout.parent, work) > entries / (SUBTREES_PER_THREAD * threads)
    low = np.argsort(layout.tops[layout.firsts[:-1]], kind="stable")  # a postorder
    low = low[~is_top[low]]
    if len(low) == 0:
        return whole
    part_of = np.zeros(blocks, int)
    part_of[low] = 1 + _groups(layout.parent, is_top, low, work, work[low].sum() / threads)
    loads = np.bincount(part_of, work)
    if loads[0] + loads[1:].max() > (1 - LEAST_SAVING) * entries:
        return whole
    edges = np.union1d(np.flatnonzero(np.diff(part_of)) + 1, whole[0]).astype(np.int32)
    runs = np.column_stack([edges[:-1], edges[1:]])
    return [runs[part_of[runs[:, 0]] == part] for part in range(len(loads))]


def _groups(parent: Indices, is_top: Mask, low: Indices, work: Floats, share: float) -> Indices:
    """Deals whole subtrees into groups of about `share`. `low` lists their blocks in postorder."""
    roots = np.flatnonzero(np.append(is_top, True)[parent[low]])
    done = np.append(0, np.cumsum(work[low])[roots])
    middles = (done[:-1] + done[1:]) / 2
    return np.repeat((middles / share).astype(int), np.diff(roots, prepend=-1))
