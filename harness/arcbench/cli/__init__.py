"""The command line: the only code that prints or exits. Commands import what they need when they run."""

import errno
import os
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from arcbench.cli.compiling import compile_ahead
from arcbench.cli.gate import compare, regress
from arcbench.cli.history import history
from arcbench.cli.info import info
from arcbench.cli.listing import list_names, schema
from arcbench.cli.report import report
from arcbench.cli.run import run
from arcbench.cli.status import status
from arcbench.cli.terminal import escape_output
from arcbench.cli.traverse import traverse
from arcbench.errors import InputError
from arcbench.system import console

app = typer.Typer(
    help="Does arc elimination give DFS and BFS a linear speed-up for p <= m/n? Measure it.",
    epilog="Exit status: 0 fine, 1 a finding, 2 bad input or no result, 3 too noisy to decide, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (run, report, status, regress, history, compare, info, traverse, schema):
    app.command()(command)
app.command("compile")(compile_ahead)
app.command("list")(list_names)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"arcbench {metadata.version('arcbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options that belong to no command."""


def _refuse(message: str) -> NoReturn:
    print(f"arcbench: {message}", file=sys.stderr)
    sys.exit(2)


def main() -> None:
    console.interrupt_on_termination()
    has_workers = sys.argv[1:2] in (["run"], ["regress"], ["history"])  # a worker's death closes its pipe
    console.prepare_output(any_closed_pipe_ends=not has_workers)
    escape_output(prints_data=sys.argv[1:2] == ["traverse"])
    try:
        app(prog_name="arcbench")
    except InputError as error:
        _refuse(str(error))
    except MemoryError:
        _refuse("out of memory")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if isinstance(error.filename, str | bytes | os.PathLike) else ""
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = ". Nothing stored is lost: make room, and the same command goes on." if full else ""
        _refuse(f"{place}{error.strerror or error}{remedy}")
    except Exception:  # Python's own status would be 1, which is a finding
        traceback.print_exc()
        _refuse("this error stopped arcbench itself, so nothing was found or decided")
