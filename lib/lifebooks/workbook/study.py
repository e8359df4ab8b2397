"""From a study file and the command line to a list of jobs, each checked before any is run."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from lifebooks import kinds
from lifebooks.errors import InputError, suggest
from lifebooks.source import Source
from lifebooks.workbook import markup, study_basis
from lifebooks.workbook.folders import checked_name, folders_for
from lifebooks.workbook.notebook import Notebook, full_name, workbook_names
from lifebooks.workbook.samples import SYNTHETIC, Input, Samples
from lifebooks.workbook.study_basis import BASIS
from lifebooks.yaml_text import as_written, load_yaml, require_format

STUDY_FORMAT = 1
VARIANTS = "variants"


_NOT_SET = (None, "auto", 0, "0", "0%")


@dataclass(frozen=True)
class Job:
    """One run of one notebook. `name` is also its folder, and `needs` names other jobs."""

    name: str
    notebook: Notebook
    parameters: Mapping[str, Any]
    needs: frozenset[str]
    basis_left_out: tuple[str, ...] = ()
    inputs: tuple[Input, ...] = ()
    from_samples: Mapping[str, list[str]] = field(default_factory=dict)
    has_own_data: bool = False

    @property
    def environment(self) -> dict[str, str]:
        """What the study knows and the notebook cannot."""
        return {
            markup.BASIS_LEFT_OUT: " ".join(self.basis_left_out),
            markup.FROM_SAMPLES: json.dumps(self.from_samples),
            markup.HAS_OWN_DATA: "1" if self.has_own_data else "",
        }


@dataclass(frozen=True)
class Plan:
    """A variant maps each run that it changes to its job. `base` is one that sets nothing."""

    jobs: list[Job]
    variants: dict[str, dict[str, str]] = field(default_factory=dict)
    base: str = "base"


@dataclass(frozen=True)
class _Run:
    """Each setting is a value and the folder from which its paths are taken."""

    notebook: Notebook
    own: Mapping[str, tuple[Any, Path]]
    basis: Mapping[str, tuple[Any, Path]] = field(default_factory=dict)

    @property
    def settings(self) -> dict[str, tuple[Any, Path]]:
        """Its own settings, and the study's basis for the rest."""
        names = study_basis.names_for(self.notebook, self.basis)
        names -= study_basis.displaced_by(self.own)
        return {**{k: v for k, v in self.basis.items() if k in names}, **self.own}

    @property
    def left_out(self) -> tuple[str, ...]:
        """The names that the basis gives a value, and this run has no place for."""
        given = (name for name, (value, _) in self.basis.items() if value not in _NOT_SET)
        return tuple(name for name in given if name not in self.notebook.accepted)

    def takes(self, name: str) -> bool:
        return name in self.notebook.accepted and name not in study_basis.displaced_by(self.own)

    def with_values(self, values: Mapping[str, Any], folder: Path) -> "_Run":
        return replace(self, own={**self.own, **{k: (v, folder) for k, v in values.items()}})

    def with_basis(self, values: Mapping[str, Any], folder: Path) -> "_Run":
        return replace(self, basis={**self.basis, **{k: (v, folder) for k, v in values.items()}})


def plan(
    workbooks: Sequence[str], overrides: Mapping[str, Any], study: Path | None, out: Path
) -> Plan:
    """The jobs for `lifebooks run`. Chosen workbooks bring along those whose outputs they take."""
    here = Path.cwd()
    home = study.absolute().parent if study else here
    entries = _load(study) if study else {}
    variants = _mapping(entries.pop(VARIANTS, None), VARIANTS)
    basis = _take_basis(entries)
    runs: dict[str, _Run] = {}
    for key, entry in entries.items():
        values = _mapping(entry, key)
        word = values.pop("workbook", None)
        notebook = Notebook.find(key if word is None else str(word), home)
        name = notebook.path.stem if word is None else checked_name(key)
        if name.lower() in map(str.lower, runs):
            raise InputError(f"The study names {name} twice. Give each run a name of its own.")
        runs[name] = _Run(notebook, {}).with_values(values, home)
    if study and not runs and not workbooks:
        raise InputError(f"{study.name} names no workbook.")
    words = workbooks or list(runs) or workbook_names()
    chosen = [name for word in words for name in _choose(word, runs, home)]
    runs = {name: run.with_basis(basis, home) for name, run in runs.items()}
    kept = _with_needs(chosen, runs)
    every = dict(runs)
    runs = _for_all({name: run for name, run in runs.items() if name in kept}, overrides, here)
    homes = folders_for(runs)
    jobs = _jobs(runs, homes, out)
    changes, places = {}, folders_for(variants)
    for variant, entry in variants.items():
        varied = _varied(every | runs, _mapping(entry, variant), home)
        changed = {name for name in runs if varied[name].settings != runs[name].settings}
        changed = {name for name in runs if changed & _with_needs([name], varied)}
        folders = {n: f"{VARIANTS}/{checked_name(places[variant])}/{homes[n]}" for n in changed}
        placed = homes | folders
        jobs += _jobs({name: varied[name] for name in runs if name in changed}, placed, out)
        changes[variant] = {homes[name]: folder for name, folder in folders.items()}
    _refuse_circles(jobs)
    samples = Samples({job.name: job.inputs for job in jobs})
    base = next((variant for variant, entry in variants.items() if not entry), "base")
    return Plan([_traced(job, samples) for job in jobs], changes, base)


def _traced(job: Job, samples: Samples) -> Job:
    unseen = samples.unseen_by(job.name)
    return replace(
        job, from_samples=unseen, has_own_data=bool(unseen) and samples.has_own_data(job.name)
    )


def _load(study: Path) -> dict[str, Any]:
    try:
        entries = _mapping(load_yaml(study.read_bytes(), study.name), study.name)
    except OSError as error:
        raise InputError(f"The study {study.name} cannot be opened: {error.strerror}.") from None
    require_format(entries, STUDY_FORMAT, study.name)
    entries.pop("format", None)
    return entries


def _take_basis(entries: dict[str, Any]) -> Mapping[str, Any]:
    """Removes the basis from the entries, unless a run has that name."""
    if "workbook" in _mapping(entries.get(BASIS), BASIS):
        return {}
    return study_basis.checked(_mapping(entries.pop(BASIS, None), BASIS))


def _mapping(entry: Any, place: str) -> dict[str, Any]:
    if entry is not None and not isinstance(entry, dict):
        raise InputError(f"{place} must hold names with values, such as 'sex: male'.")
    return {str(as_written(key, False)): value for key, value in (entry or {}).items()}


def _choose(word: str, runs: dict[str, _Run], home: Path) -> list[str]:
    """The study's runs that a word names. A workbook that the study lacks is added to them."""
    if word in runs:
        return [word]
    notebook = Notebook.find(word, Path.cwd() if word.endswith(".ipynb") else home)
    stem = notebook.path.stem
    names = [name for name, run in runs.items() if run.notebook.path.stem == stem] or [stem]
    for name in names:
        if name not in runs or word.endswith(".ipynb"):
            runs[name] = _Run(notebook, runs[name].own if name in runs else {})
    return names


def _for_all(runs: Mapping[str, _Run], values: Mapping[str, Any], folder: Path) -> dict[str, _Run]:
    """Each value goes to every run that has such a parameter, and one at least must."""
    known = sorted({name for run in runs.values() for name in run.notebook.accepted})
    if unknown := values.keys() - set(known):
        name = min(unknown)
        raise InputError(f"There is no parameter '{name}'. {suggest(name, known)}")
    for name in values:
        if not any(run.takes(name) for run in runs.values()):
            raise InputError(f"{name} cannot replace the study's table or female_table. Set those.")
    return {
        name: run.with_values({k: v for k, v in values.items() if run.takes(k)}, folder)
        for name, run in runs.items()
    }


def _varied(runs: Mapping[str, _Run], entry: Mapping[str, Any], home: Path) -> dict[str, _Run]:
    """A variant changes the basis, every run's parameters, or those of a run that it names."""
    own = {key: name for key in entry if (name := _run_named(key, runs))}
    shared = {k: v for k, v in entry.items() if k not in own}
    basis = _take_basis(shared)
    varied = _for_all({n: run.with_basis(basis, home) for n, run in runs.items()}, shared, home)
    for key, name in own.items():
        varied[name] = varied[name].with_values(_mapping(entry[key], key), home)
    return varied


def _run_named(word: str, runs: Mapping[str, Any]) -> str | None:
    return next((name for name in (word, full_name(word)) if name in runs), None)


def _files(run: _Run) -> dict[str, Source | tuple[Source, ...]]:
    """The settings that name a file or a list of them. Every setting is checked on the way."""
    values = kinds.parse_all(run.notebook.accepted, {k: v for k, (v, _) in run.settings.items()})
    study_basis.require_one_date(values)
    return {name: value for name, value in values.items() if _sources([value])}


def _sources(values: Iterable[Any]) -> list[Source]:
    lists = (value if isinstance(value, tuple) else (value,) for value in values)
    return [item for each in lists for item in each if isinstance(item, Source)]


def _reference(source: Source, runs: Mapping[str, Any]) -> tuple[str, str] | None:
    """The run and the file that `@run/file` names."""
    if not source.location.startswith("@"):
        return None
    word, _, file = source.location[1:].replace("\\", "/").partition("/")
    name = _run_named(word, runs)
    if name is None or not file:
        raise InputError(
            f"{source.location} must name a run of this study and one of its files. "
            f"{suggest(word, runs)}"
        )
    return name, checked_name(file)


def _with_needs(names: Sequence[str] | set[str], runs: Mapping[str, _Run]) -> set[str]:
    found, waiting = set(), list(names)
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            try:
                sources = _sources(_files(runs[name]).values())
                references = [_reference(source, runs) for source in sources]
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            waiting += [reference[0] for reference in references if reference]
    return found


def _jobs(runs: Mapping[str, _Run], folders: Mapping[str, str], out: Path) -> list[Job]:
    jobs = []
    for name, run in runs.items():
        if "output_dir" in run.settings:
            raise InputError(f"{name}: the runner sets output_dir itself. Use --out.")
        takes_text = run.notebook.is_workbook
        parameters = {key: as_written(v, takes_text) for key, (v, _) in run.settings.items()}
        parsed = kinds.parse_all(run.notebook.accepted, parameters)
        inputs = [
            Input(each.name, Source(each.default))
            for each in run.notebook.parameters
            if each.default.startswith(SYNTHETIC) and each.name not in parameters
        ]
        parameters |= {k: v for k, v in parsed.items() if type(v) in (bool, int, float)}
        for key, value in _files(run).items():
            placed = []
            for source in _sources([value]):
                reference = _reference(source, folders)
                inputs.append(Input(key, source, folders[reference[0]] if reference else None))
                options = as_written(dict(source.options), True)
                if reference:
                    path = str(out / folders[reference[0]] / reference[1])
                    placed.append({"path": path, "label": source.location, **options})
                else:
                    path = source.within(run.settings[key][1]).location
                    placed.append({"path": path, **options})
            parameters[key] = placed if isinstance(value, tuple) else placed[0]
        needs = frozenset(each.job for each in inputs if each.job)
        jobs.append(
            Job(folders[name], run.notebook, parameters, needs, run.left_out, tuple(inputs))
        )
    return jobs


def _refuse_circles(jobs: Sequence[Job]) -> None:
    try:
        TopologicalSorter({job.name: job.needs for job in jobs}).prepare()
    except CycleError as error:
        raise InputError(f"The references go in a circle: {' > '.join(error.args[1])}.") from None
