"""The `expsolve` command: one module per subcommand, and the only place that prints."""

import gc
import os

from . import interrupts


def main() -> int:
    """Run the command in `sys.argv` and return its exit status. The process must then end."""
    interrupts.exit_at_once()
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    # A solve holds the BLAS to one thread. Any others would start with NumPy, only to spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .program import run  # only now, since Ctrl-C may come while click loads

    status = run()
    interrupts.ignore()
    gc.freeze()  # spares the interpreter a last search for cycles in all of NumPy and SciPy
    return status
