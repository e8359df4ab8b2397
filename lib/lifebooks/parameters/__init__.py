"""The kinds with which a notebook declares its parameters: `scenarios: Count[10, 500] = 100`.

papermill reads an annotation only if it has no quotes, sign, decimal point or call. So a choice, or
any other bound, is a kind with a name, in the module of its subject. These import nothing heavy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lifebooks import kinds


@dataclass(frozen=True)
class _Bracketed:
    make: Callable[..., kinds.Kind]

    def __getitem__(self, given: Any) -> kinds.Kind:
        return self.make(*given) if isinstance(given, tuple) else self.make(given)


Count = _Bracketed(kinds.count)
List = _Bracketed(kinds.list_of)
Number = _Bracketed(kinds.number)
Optional = _Bracketed(kinds.optional)

File = kinds.FILE
Flag = kinds.FLAG
Rate = kinds.RATE
RateOrFile = kinds.RATE_OR_FILE
Seed = kinds.SEED
Share = kinds.SHARE
Text = kinds.TEXT
