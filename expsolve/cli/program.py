"""The group of commands, and the one place where a failure becomes a message and a status."""

import os
import warnings
from importlib import import_module

import click

from .. import __version__
from ..base.extras import MissingExtra
from ..base.resources import shortage
from ..errors import InputError, InputWarning
from . import interrupts
from .exits import Exit
from .streams import drop_unwritable_output, printable, tell

# Each is in the module of its name.
COMMANDS = ("solve", "batch", "verify", "info", "convert", "generate", "plot")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f".{cmd_name}", __package__), cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        implied = not ctx.resilient_parsing and _implies_solve(args)
        return super().parse_args(ctx, ["solve", *args] if implied else args)


def _implies_solve(words: list[str]) -> bool:
    """`expsolve model.mps` does, also after options. A misspelt command must not."""
    if not words or words[0] in (*COMMANDS, "-h", "--help", "--version"):
        return False
    from ..io import format_by_name

    if words[0].startswith("-") and words[0] != "-":
        candidates = words if set(words).isdisjoint(COMMANDS) else []
    else:
        candidates = words[:1]
    return any(
        word == "-" or format_by_name(word) or (os.path.exists(word) and not os.path.isdir(word))
        for word in candidates
    )


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="expsolve %(version)s")
def program() -> None:
    """An interior-point solver for conic problems.

    A file in place of a command is solved.

    \b
    Examples:
      expsolve model.mps
      expsolve solve model.cbf -o results
      expsolve verify model.cbf results/model.solution.json
      expsolve info model.cbf
      expsolve solve --help

    \b
    Completion with Tab:
      bash  eval "$(_EXPSOLVE_COMPLETE=bash_source expsolve)"
      zsh   eval "$(_EXPSOLVE_COMPLETE=zsh_source expsolve)"
      fish  _EXPSOLVE_COMPLETE=fish_source expsolve | source
    """


def run() -> int:
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = _show_warning
    try:
        return int(program.main(prog_name="expsolve", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        tell(error.format_message())
        return Exit.BAD_INPUT
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "expsolve"
        tell(f"{command}: {printable(error.format_message())}\nTry '{command} --help'.")
        return Exit.BAD_INPUT
    except InputError as error:
        tell(printable(str(error)))
        return Exit.BAD_INPUT
    except (OSError, MissingExtra) as error:
        drop_unwritable_output()
        tell(f"expsolve: {printable(str(error))}")
        return Exit.BAD_INPUT
    except MemoryError as error:
        tell(f"expsolve: {shortage(error)}")
        return Exit.NO_ANSWER
    except ImportError as error:  # no memory left for a library, or sources that were not built
        tell(f"expsolve: cannot load a module: {printable(str(error).strip())}")
        return Exit.NO_ANSWER
    except click.Abort:  # click's name for KeyboardInterrupt
        tell(interrupts.MESSAGE)
        return interrupts.status()


def _show_warning(message: Warning | str, *origin: object, **more: object) -> None:
    tell(f"warning: {printable(str(message))}")
