"""The options of every command that reads and solves problems."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import click

from ..errors import InputError, InputWarning
from ..io import FORMATS
from ..io.results.files import RESULT_FORMATS
from ..settings import CHOICES, Settings

# Faults are left to the code that opens the path, whose messages start with the file's name.
INPUT = click.Path(readable=False, allow_dash=True)
PATH = click.Path(readable=False, path_type=Path)


class _Declaration(NamedTuple):
    help: str
    kind: type | None = None  # None: one of CHOICES, or a flag
    metavar: str | None = None
    absent: str | None = None  # what a default of None means


_SETTINGS = {
    "method": _Declaration(
        "mehrotra is the fast one. The others are published ones, for comparison: "
        f"{', '.join(CHOICES['method'][1:])}.",
        metavar="NAME",
    ),
    "embedding": _Declaration(
        "The self-dual embedding; auto is simplified where the method allows."
    ),
    "scaling": _Declaration("The scaling of exponential and power cones."),
    "init": _Declaration("The starting point."),
    "corrector": _Declaration("The correction of each predictor step."),
    "equilibrate": _Declaration("The scaling of rows and columns."),
    "tol": _Declaration("The largest relative error of an optimal answer.", float, "NUMBER"),
    "max_iter": _Declaration("Stop after N iterations.", int, "N", "enough for the method"),
    "time_limit": _Declaration("Stop after this long.", float, "SECONDS", "none"),
    "threads": _Declaration("Use at most N threads.", int, "N", "the cores allowed"),
    "log_centrality": _Declaration("Log the proximity Omega and the potential Psi.", bool),
    "presolve": _Declaration("Keep the rows and columns that presolve would remove.", bool),
    "relax_integrality": _Declaration("Treat integer variables as continuous."),
    "mip_gap": _Declaration("With integers, stop at this relative gap.", float, "NUMBER"),
    "reuse_factors": _Declaration("Precondition with old factors. This is mostly slower.", bool),
}


def format_option() -> click.Option:
    return click.Option(
        ["--format"],
        type=click.Choice(FORMATS, case_sensitive=False),
        help="Read the problem as this format.  [default: by its content and name]",
    )


def json_option(help: str) -> click.Option:
    return click.Option(["--json", "as_json"], is_flag=True, help=help)


def directory_option(help: str) -> click.Option:
    return click.Option(
        ["-o", "--output", "directory"],
        type=PATH,
        metavar="DIR",
        help=help,
        callback=_check_directory,
    )


def _check_directory(context: click.Context, option: click.Parameter, path: Path | None) -> Any:
    like_a_file = path and path.suffix.lower() in RESULT_FORMATS and not os.path.isdir(path)
    if like_a_file and not context.resilient_parsing:
        advice = f"for a single file, use expsolve solve --solution {path}"
        warnings.warn(f"-o makes a folder named {path}; {advice}", InputWarning, stacklevel=1)
    return path


def relax_option() -> click.Option:
    return setting_option("relax_integrality")


def setting_options() -> list[click.Option]:
    """An option for each field of `Settings`, and `--config`."""
    config = click.Option(
        ["--config"], type=INPUT, metavar="FILE", help="Read settings from YAML; options win."
    )
    return [*(setting_option(field.name) for field in fields(Settings)), config]


def given_settings(config: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """Only what the user chose, so that the defaults stay the business of `Settings`."""
    given = {name: value for name, value in options.items() if value is not None}
    if config is not None:
        from ..io.config import read_config  # loads yaml

        given = read_config(config) | given
    return given


def setting_option(name: str) -> click.Option:
    """The option for a field of `Settings`. If it is not given, its value is None."""
    declared, default, spelled = _SETTINGS[name], getattr(Settings, name), name.replace("_", "-")
    if isinstance(default, bool):
        flag = f"--no-{spelled}" if default else f"--{spelled}"
        return click.Option(
            [flag, name], is_flag=True, flag_value=not default, default=None, help=declared.help
        )
    return click.Option(
        [f"--{spelled}"],
        type=declared.kind or click.Choice(CHOICES[name]),
        metavar=declared.metavar,
        help=f"{declared.help}  [default: {declared.absent or default}]",
        callback=_check_setting,
    )


def _check_setting(context: click.Context, option: click.Parameter, value: Any) -> Any:
    """Refuse a bad value now, and not after a long read."""
    if value is not None:
        try:
            Settings(**{str(option.name): value})
        except InputError as error:
            raise click.BadParameter(error.cause) from None
    return value
