"""The `lifebooks` command. Whatever is slow to import waits until a command needs it."""

import argparse
import io
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lifebooks.errors import InputError, listed
from lifebooks.source import Source, bundled

START_PAGE = "START.md"


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name may be beyond the console's code page
            stream.reconfigure(errors="replace", line_buffering=True)
    parser = _parser()
    options, others = parser.parse_known_args(_shield_values(arguments or sys.argv[1:]))
    if options.command == "run" and not any(word.startswith("-") for word in others):
        options.workbooks += others  # named after an option
    elif others and options.command != "lab":
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    try:
        if options.command == "run":
            return _help(options) if options.help else _run(options)
        if options.command == "check":
            return _check(options.file, options.kind)
        if options.command == "tables":
            return _tables(" ".join(options.words))
        return _lab(others) if options.command == "lab" else _init(options.folder)
    except InputError as error:
        print(f"lifebooks: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as when the output goes to head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print(f"lifebooks: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("lifebooks: stopped. The earlier reports are as they were.", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lifebooks", description="Actuarial workbooks for long-term annuity liabilities."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run", help="execute workbooks and export their reports", add_help=False
    )
    run.set_defaults(usage=run.format_help)
    run.add_argument(
        "-h", "--help", action="store_true", help="show this, or the parameters of a WORKBOOK"
    )
    run.add_argument(
        "workbooks",
        nargs="*",
        metavar="WORKBOOK",
        help="a name, a number or a notebook's path (default: all, or those of the study)",
    )
    run.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every chosen workbook that has it",
    )
    run.add_argument("-f", dest="study", type=Path, metavar="STUDY.yaml", help="a study file")
    run.add_argument(
        "--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports"
    )
    run.add_argument("--force", action="store_true", help="run again what has not changed")
    check = commands.add_parser("check", help="show how a file would be read")
    check.add_argument("file", metavar="FILE", help="with its options, as a parameter takes it")
    check.add_argument(
        "--as",
        dest="kind",
        required=True,
        metavar="KIND",
        help="table, curve, annuitants, experience and so on; a wrong one lists them all",
    )
    tables = commands.add_parser("tables", help="find a standard table's number by its name")
    tables.add_argument("words", nargs="+", metavar="WORD", help="as in: RP-2014 female")
    commands.add_parser("lab", help="open JupyterLab on the workbooks; other options go to Lab")
    init = commands.add_parser("init", help="copy the workbooks, samples and a study to a folder")
    init.add_argument("folder", type=Path, metavar="DIR")
    return parser


def _shield_values(arguments: Sequence[str]) -> list[str]:
    """argparse would take the value in `-p curve_shift -1%` for an option, but for a space."""
    return [
        f" {word}"
        if index > 1
        and arguments[index - 2] == "-p"
        and word[1:2] in "0123456789."
        and word.startswith("-")
        else word
        for index, word in enumerate(arguments)
    ]


def _help(options: argparse.Namespace) -> int:
    from lifebooks.workbook.notebook import Notebook
    from lifebooks.workbook.parameter_lists import as_text

    folder = options.study.absolute().parent if options.study else Path.cwd()
    pages = [as_text(Notebook.find(word, folder)) for word in options.workbooks]
    sys.stdout.write("\n".join(pages) or options.usage())
    return 0


def _run(options: argparse.Namespace) -> int:
    from lifebooks.workbook.study import plan

    overrides = {name: value.strip() for name, value in options.parameters}
    if len(overrides) < len(options.parameters):
        raise InputError("A parameter is given twice with -p.")
    out = options.out.absolute()
    planned = plan(options.workbooks, overrides, options.study, out)

    from lifebooks.workbook.index import write_index
    from lifebooks.workbook.progress import progress_display
    from lifebooks.workbook.scheduling import Run

    run = Run(planned.jobs, out, options.force)

    def summarise() -> None:
        write_index(planned, run.outcomes, out)

    def summarise_so_far() -> None:
        with suppress(InputError):  # if it still cannot be written at the end, that is said then
            summarise()

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with progress_display(planned.jobs) as on_progress:
            run.complete(on_progress, summarise_so_far)
    except KeyboardInterrupt:
        new = [name for name, each in run.outcomes.items() if not (each.failure or each.kept)]
        if not new:
            raise
        summarise()
        said = f"New: {listed(new)}. Other reports are as they were, and index.html says which."
        print(f"lifebooks: stopped. {said}", file=sys.stderr)
        return 1
    failures = {name: each for name, each in run.outcomes.items() if each.failure}
    for name, each in failures.items():
        print(f"lifebooks: {name}: {each.failure}", file=sys.stderr)
    summarise()
    print(f"Summary: {options.out / 'index.html'}")
    if not failures:
        return 0
    return 2 if all(each.bad_input for each in failures.values()) else 1


def _check(file: str, kind: str) -> int:
    from lifebooks.workbook.checking import READERS, as_it_stands, understood

    if kind not in READERS:
        raise InputError(f"'{kind}' is not a kind of input. Choose from: {', '.join(READERS)}.")
    source = Source.of(file)
    try:
        print(understood(source, kind))
    except InputError as error:
        print(as_it_stands(source, str(error)))
        raise
    return 0


def _tables(words: str) -> int:
    from lifebooks.inputs.soa import find_tables

    found = find_tables(words)
    if not found:
        raise InputError(f"No standard table has all of '{words}' in its name. Try fewer words.")
    print("\n".join(f"soa:{number:<6} {name} [{kind}]" for number, name, kind in found))
    return 0


def _init(folder: Path) -> int:
    copies = {
        folder / name / file.name: file
        for name in ("notebooks", "data")
        for file in bundled(name).iterdir()
        if file.is_file()
    }
    copies[folder / "study.yaml"] = copies.pop(folder / "data" / "study.yaml")
    present = [str(path.relative_to(folder)) for path in copies if path.exists()]
    if present:
        raise InputError(f"{folder} already has {listed(sorted(present), 3)}. Nothing was changed.")
    try:
        for target, file in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
    print(f'Edit the study, then: lifebooks run -f "{folder / "study.yaml"}"')
    return 0


def _lab(lab_options: Sequence[str]) -> int:
    """Lab opens on this folder's workbooks, or on a copy: never on the installed ones."""
    folder = Path.cwd()
    if not (folder / "notebooks" / START_PAGE).is_file():
        folder /= "my-lifebooks"
    if not (folder / "notebooks" / START_PAGE).is_file():
        _init(folder)
    command = [
        *(sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"),
        f"--LabApp.default_url=/lab/tree/notebooks/{START_PAGE}",
        f"--LabApp.app_settings_dir={Path(__file__).parent / 'lab_settings'}",
        *lab_options,
    ]
    with subprocess.Popen(command, env=os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}) as lab:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Lab gets Ctrl-C too, and asks first
        signal.signal(signal.SIGTERM, lambda *_: lab.terminate())
        return 1 if lab.wait() else 0
