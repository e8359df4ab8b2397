"""What each cell has added to a workbook, so that running it again replaces that and no more.

Lab says which cell it is running. The runner does not, and runs each once, so there the whole
notebook is one step.
"""

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any

from IPython.core.getipython import get_ipython

from lifebooks.inputs.journal import Reading, start_journal

Entry = tuple[str, str]  # "result", "table" or "file", and its key


@dataclass(eq=False)
class Step:
    """One cell's latest run. It `uses` and `sets` names, and `failed` has its broken checks."""

    ran: int = 0
    first_line: str = ""
    uses: set[str] = field(default_factory=set)
    sets: set[str] = field(default_factory=set)
    readings: list[Reading] = field(default_factory=start_journal)
    shown: list[Reading] = field(default_factory=list)
    entries: set[Entry] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    waived: list[str] = field(default_factory=list)
    answers: bool = False

    @property
    def records(self) -> bool:
        return not self.answers and any(kind == "result" for kind, _ in self.entries)

    def feeds(self, later: "Step") -> bool:
        if not (later.sets or later.entries):  # a cell that only looks at something
            return False
        return bool(self.sets & later.uses or (self.records and later.entries))


class Steps:
    """The cells in the order in which they first ran. `forget` is told what none makes any more."""

    _followed: "Steps | None" = None

    def __init__(self, name: str, forget: Callable[[Entry], None]) -> None:
        self.current = Step()
        self._name, self._forget = name, forget
        self._by_cell: dict[str, Step] = {"": self.current}
        self._replaced: Step | None = None
        self._not_run: dict[str, Step] = {}
        self._clock = count(1)
        self._shell: Any = get_ipython()
        if self._shell:
            self._take_over()

    def __iter__(self) -> Iterator[Step]:
        return iter(self._by_cell.values())

    def mark_answer(self) -> None:
        """An answer's cell that was tried too early takes its place after the steps."""
        self.current.answers = True
        if self._replaced and not self._replaced.answers:
            cell = next(cell for cell, step in self._by_cell.items() if step is self.current)
            self._by_cell[cell] = self._by_cell.pop(cell)

    def left_behind(self) -> list[Step]:
        """Steps above this one that last ran before a step that they rest on, or not at all."""
        above = list(takewhile(lambda step: step is not self.current, self))
        return list(self._not_run.values()) + [
            step
            for place, step in enumerate(above)
            if any(each.ran > step.ran and each.feeds(step) for each in above[:place])
        ]

    def still_failing(self) -> list[str]:
        """The broken checks, unless a step has run since them and may have mended them."""
        latest = max((step.ran for step in self if step.sets or step.records), default=0)
        return [claim for step in self if step.ran >= latest for claim in step.failed]

    def _take_over(self) -> None:
        earlier, Steps._followed = Steps._followed, self
        if earlier and earlier._shell is self._shell:
            self._shell.events.unregister("pre_run_cell", earlier._begin)
            self._shell.events.unregister("post_run_cell", earlier._end)
            if earlier._name == self._name:
                # The names that those cells set are still there, on the parameters of that time.
                cells = takewhile(lambda cell: not cell[1].answers, earlier._by_cell.items())
                self._not_run = earlier._not_run | {
                    cell: step for cell, step in cells if cell and (step.records or step.readings)
                }
        self._shell.events.register("pre_run_cell", self._begin)
        self._shell.events.register("post_run_cell", self._end)

    def _begin(self, info: Any) -> None:
        if not info.cell_id:
            return
        request = getattr(self._shell, "parent_header", None) or {}
        for cell in request.get("metadata", {}).get("deletedCells", []):
            self._not_run.pop(cell, None)
            if cell in self._by_cell:  # what it did lasts, but it can never be run again
                self._by_cell[cell].uses, self._by_cell[cell].entries = set(), set()
        self._not_run.pop(info.cell_id, None)
        uses, sets = _names_in(self._shell.transform_cell(info.raw_cell))
        first_line = info.raw_cell.strip().partition("\n")[0]
        self._replaced = self._by_cell.get(info.cell_id)
        self.current = Step(next(self._clock), first_line, uses, sets)
        self._by_cell[info.cell_id] = self.current

    def _end(self, result: Any) -> None:
        old, new, self._replaced = self._replaced, self.current, None
        new.sets &= self._shell.user_ns.keys()  # which leaves out a function's own names
        if old is None:
            return
        if result is not None and result.success:
            for entry in old.entries.difference(*(step.entries for step in self)):
                self._forget(entry)
        else:  # its earlier results may still stand, and so must what was said of them
            new.entries |= old.entries
            new.sets |= old.sets
            new.answers |= old.answers
            new.warnings += old.warnings
            new.readings += old.readings
            new.failed = new.failed or old.failed


def _names_in(source: str) -> tuple[set[str], set[str]]:
    """Those that the code uses, and those that it sets or changes a part of."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return set(), set()
    targets = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
    sets = {ast.unparse(node).partition("[")[0].partition(".")[0] for node in targets}
    sets |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}, sets
