"""Settings that note what is read of them, so that no stage has to list its keys and none can forget one.

A *reading* is the way from the whole settings to one value, such as `.for_type("PILC").costs.failure`. The same way can
be gone again in other settings. If every reading of a stage ends at the same value, those settings are the same to it.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, cast

from pydantic import BaseModel

from cable_pipeline.settings.root import Settings
from cable_pipeline.settings.section import Section

_ENTRY, _WHOLE = "[]", "*"


class Step(NamedTuple):
    """To an attribute, to a method's result, to an entry of a table of sections, or to all of a section."""

    name: str
    arguments: tuple[Any, ...] | None = None


Reading = tuple[Step, ...]
_NOTED: ContextVar[set[Reading] | None] = ContextVar("noted", default=None)


class Watch:
    def __init__(self, settings: Settings) -> None:
        self.settings = cast(Settings, _Watched(settings, (), self))
        self._values: dict[Reading, Any] = {(): settings}
        self._open: dict[int, set[Reading]] = {}

    @contextmanager
    def noting(self) -> Iterator[set[Reading]]:
        """Gives the set that collects what is read from now on, by this thread and any given its context."""
        readings: set[Reading] = set()
        self._open[id(readings)], token = readings, _NOTED.set(readings)
        try:
            yield readings
        finally:
            _NOTED.reset(token)
            del self._open[id(readings)]

    def note(self, *readings: Reading) -> None:
        """What a thread without a context reads counts for all who are noting, as any may have started it."""
        own = _NOTED.get()
        for noted in list(self._open.values()) if own is None else [own]:
            noted.update(readings)

    def answer(self, reading: Reading) -> str:
        """A digest of where this reading ends in the settings that are watched."""
        try:
            value = self._value(reading)
        except (LookupError, AttributeError):  # the type, scenario or section has gone
            return "absent"
        is_passed_through = reading[-1].name != _WHOLE and _leads_on(value)
        told = ["sections", list(value) if isinstance(value, dict) else None] if is_passed_through else _plain(value)
        return hashlib.sha256(repr(told).encode()).hexdigest()[:32]

    def _value(self, reading: Reading) -> Any:
        if reading not in self._values:
            owner, (name, arguments) = self._value(reading[:-1]), reading[-1]
            found = owner if name == _WHOLE else getattr(owner, "__getitem__" if name == _ENTRY else name)
            self._values[reading] = found if arguments is None else found(*arguments)
        return self._values[reading]


def as_key(reading: Reading) -> str:
    """As near to a key of cable.toml as the reading comes."""
    words = []
    for name, arguments in reading:
        if name in (_ENTRY, "for_type") and arguments:
            words += ["types"] * (name == "for_type") + [str(arguments[0])]
        elif name != _WHOLE and arguments is None:
            words.append(name)
    return ".".join(words)


def reading_from(steps: list[Any]) -> Reading:
    """From its form in JSON."""
    return tuple(Step(name, None if arguments is None else _frozen(arguments)) for name, arguments in steps)


class _Watched:
    """Stands in for a section. Any use that it cannot follow to one value counts as reading all of the section."""

    __slots__ = ("_reading", "_section", "_watch")

    def __init__(self, section: Section, reading: Reading, watch: Watch) -> None:
        self._section, self._reading, self._watch = section, reading, watch

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(BaseModel, name):
            return getattr(self._whole(), name)
        value = getattr(self._section, name)
        return self._method(name, value) if callable(value) else self._given(value, Step(name))

    def _method(self, name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **named: Any) -> Any:
            if named or not _are_simple(arguments):
                return getattr(self._whole(), name)(*arguments, **named)
            return self._given(method(*arguments), Step(name, _frozen(arguments)))

        return call

    def _given(self, value: Any, step: Step) -> Any:
        self._watch.note(reading := (*self._reading, step))
        if isinstance(value, Section):
            return _Watched(value, reading, self._watch)
        if _leads_on(value):
            return {key: _Watched(own, (*reading, Step(_ENTRY, (key,))), self._watch) for key, own in value.items()}
        return value

    def _whole(self) -> Section:
        self._watch.note((*self._reading, Step(_WHOLE)))
        return self._section

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._section)

    def __eq__(self, other: object) -> bool:
        return self._whole() == (other._whole() if type(other) is _Watched else other)

    def __hash__(self) -> int:
        return hash(self._whole())

    def __repr__(self) -> str:
        return repr(self._whole())

    def __iter__(self) -> Iterator[Any]:
        return iter(self._whole())

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._whole().__reduce_ex__(protocol)


def _leads_on(value: Any) -> bool:
    """Whether it is a section or a table of sections, whose own keys are watched in turn."""
    if isinstance(value, dict):
        return bool(value) and all(isinstance(own, Section) for own in value.values())
    return isinstance(value, Section)


def _are_simple(value: Any) -> bool:
    return all(map(_are_simple, value)) if isinstance(value, list | tuple) else type(value) in (str, int)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _plain(value: Any) -> Any:
    """A section is what the user stated of it, since a stated default may be treated otherwise than a silent one."""
    if isinstance(value, Section):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    return value.tolist() if hasattr(value, "tolist") else value  # a long array prints only its ends
