"""YAML as plain data: no tags are run, and no entry is lost or multiplied."""

import re
from typing import Any

import yaml

from lifebooks.errors import InputError

MAX_BYTES = 1_000_000
MAX_NODES = 200_000


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


class _Spelt:
    """A number that prints as it was written, since `007` or `1.10` may be an id."""

    text: str

    def __str__(self) -> str:
        return self.text

    def __format__(self, spec: str) -> str:
        return super().__format__(spec) if spec else self.text


class _Whole(_Spelt, int):
    pass


class _Decimal(_Spelt, float):
    pass


def _spelt(number: float, text: str) -> Any:
    if str(number) == text or not re.fullmatch(r"[\d_.]+", text):
        return number
    kept: _Spelt = _Whole(number) if isinstance(number, int) else _Decimal(number)
    kept.text = text
    return kept


def as_written(value: Any, as_text: bool) -> Any:
    """In plain types. A number with a spelling of its own becomes that text, or else loses it."""
    if isinstance(value, dict):
        return {as_written(k, as_text): as_written(each, as_text) for k, each in value.items()}
    if isinstance(value, list):
        return [as_written(each, as_text) for each in value]
    if not isinstance(value, _Whole | _Decimal):
        return value
    return value.text if as_text else value + 0


def _decimal(loader: _Loader, node: yaml.ScalarNode) -> Any:
    return _spelt(loader.construct_yaml_float(node), node.value)


def _integer(loader: _Loader, node: yaml.ScalarNode) -> Any:
    # YAML 1.1 would read 065 as octal 53, and 1:30 as 90.
    digits = node.value.replace("_", "")
    return _spelt(int(digits), node.value) if re.fullmatch(r"[-+]?\d+", digits) else str(node.value)


_Loader.add_constructor("tag:yaml.org,2002:float", _decimal)
_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def require_format(data: Any, version: int, name: str) -> None:
    """A file that states no `format` is taken to be in this one."""
    if isinstance(data, dict) and str(data.get("format", version)) != str(version):
        raise InputError(f"{name} is not in format {version}. Upgrade lifebooks.")


def load_yaml(content: bytes, name: str) -> Any:
    """The data in a YAML file's bytes. Messages call the file `name`."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES:,} bytes for YAML.")
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    # YAML reserves a leading @, but a study's references read better without quotes.
    text = re.sub(r"(?m)(: +)(@[^\s,}]+)", r"\1'\2'", text) if _refuses_at(text) else text
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        _limit_size(root, name)
        return None if root is None else loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        place = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{name}{place} is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name} is not valid YAML: {error}") from None


def _refuses_at(text: str) -> bool:
    try:
        list(yaml.scan(text))
    except yaml.YAMLError as error:
        return "'@'" in str(error)
    return False


def _limit_size(root: yaml.Node | None, name: str) -> None:
    """Aliases let a short file stand for a huge or endless structure."""
    waiting: list[Any] = [root]
    for _ in range(MAX_NODES):
        if not waiting:
            return
        node = waiting.pop()
        if isinstance(node, yaml.CollectionNode):
            waiting.extend(node.value)
        elif isinstance(node, tuple):
            waiting.extend(node)
        if len(waiting) > MAX_NODES:
            break
    raise InputError(f"{name} expands to more than {MAX_NODES:,} entries.")
