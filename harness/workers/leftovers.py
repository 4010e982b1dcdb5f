"""Detects state that a run leaves behind in its worker's plugins, where the next run would find it.

A worker keeps its plugins loaded, since loading and compiling cost far more than most runs. It
notes their state before a run and looks again after it, and the pool replaces a worker in which
anything has changed.
"""

import hashlib
import pickle
import random
import sys
import threading
from collections.abc import Iterable, Mapping, ValuesView
from functools import cache, cached_property
from itertools import chain
from operator import is_
from types import (
    CellType,
    CodeType,
    FunctionType,
    GenericAlias,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    ModuleType,
    SimpleNamespace,
    UnionType,
)
from typing import Any

import numpy as np

from harness.search.compiler.digest import is_library
from harness.sources.digests import is_installed
from harness.store.script_code import is_generated, is_inline

_CONSTANTS = (type(None), bool, int, float, complex, str, bytes, range)
_Cached = type(cache(abs))
_CODE = (type, FunctionType, ModuleType, property, classmethod, staticmethod, cached_property)
_INERT = (CodeType, GenericAlias, UnionType, GetSetDescriptorType, MemberDescriptorType)
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_INERT_HOMES = (
    "numba.core",
    "numba.np",
    "typing",
    "dataclasses",
    "_abc",
    "_collections",
    "__future__",
    "logging",
    "pluggy",
)
_SEEDED = (random.random.__self__, np.random.rand.__self__)  # type: ignore[attr-defined]


def _is_inert(value: Any) -> bool:
    """Whether a value holds no state that could steer a run. Global generators are reseeded."""
    return (
        isinstance(value, _INERT + _LOCKS)
        or type(value).__module__.startswith(_INERT_HOMES)
        or any(value is generator for generator in _SEEDED)
    )


def _is_bookkeeping(key: object, value: object) -> bool:
    """Whether an entry is one that Python, dataclasses or `parameters_of` may add at any time."""
    named = isinstance(key, str) and (key[:2] == key[-2:] == "__" or key == "_parameters")
    return named or isinstance(value, ModuleType)


def _entries(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in namespace.items() if not _is_bookkeeping(key, value)}


class _Hasher(pickle.Pickler):
    """Hashes data. Code counts by its identity, and is listed in `code`."""

    def __init__(self) -> None:
        self.code: list[Any] = []
        self.hash = hashlib.sha256()
        super().__init__(SimpleNamespace(write=self.hash.update), protocol=5)

    def reducer_override(self, value: Any) -> Any:
        if value is tuple:
            return NotImplemented
        if isinstance(value, (*_CODE, _Cached)):
            self.code.append(value)
        elif isinstance(value, CellType):
            return tuple, ([value.cell_contents] if value != CellType() else [],)
        elif isinstance(value, MappingProxyType):
            return tuple, (list(value.items()),)
        elif not _is_inert(value):
            return NotImplemented
        return tuple, ([id(value)],)


def _digest(value: Any) -> tuple[bytes | None, list[Any]]:
    """A hash of the data, or None if it cannot be read, as in a generator; and the code in it."""
    hasher = _Hasher()
    try:
        hasher.dump(value)
    except Exception:
        return None, hasher.code
    return hasher.hash.digest(), hasher.code


class PluginState:
    """A snapshot of some components, of their packages, and of all modules outside the libraries.

    `known` are the modules that the host itself needs.
    """

    def __init__(self, known: Iterable[str]) -> None:
        self._host = frozenset({*known, "__mp_main__"})  # multiprocessing's alias of the program
        self._packages: set[str] = set()
        self._components: list[Any] = []
        self._forget()

    def _forget(self) -> None:
        self._modules = set(self._host)
        self._plugins: set[str] = set()
        self._seen: dict[int, Any] = {}
        self._namespaces: list[tuple[str, Mapping[str, Any], dict[str, Any]]] = []
        # Live views of the namespaces, and all that they held, for one quick pass after each run.
        self._views: list[ValuesView[Any]] = []
        self._held: list[Any] = []
        self._data: list[tuple[str, Any, bytes | None]] = []
        self._all_data: bytes | None = None
        self._caches: list[Any] = []

    def watch(self, components: Iterable[Any]) -> None:
        """Note the state before a run. New components renew the whole snapshot.

        That is needed because unpacking them may have reset a script's classes.
        """
        new = [each for each in components if id(each) not in self._seen]
        if new:
            self._components += new
            classes = (cls for each in new for cls in type(each).__mro__)
            self._packages |= {cls.__module__.partition(".")[0] for cls in classes}
            self._forget()
        self.take_in_modules()
        for component in self._components if new else ():
            self._watch(f"the parameters of {component.name}", component)

    def take_in_modules(self) -> None:
        """Add the plugin modules that have been imported since the last call."""
        new = sys.modules.keys() - self._modules
        self._modules |= new
        self._plugins |= (plugins := set(filter(self._is_plugin, new)))
        for name in plugins:
            self._watch_namespace(name, vars(sys.modules[name]))

    def _is_plugin(self, name: str) -> bool:
        package, path = name.partition(".")[0], getattr(sys.modules[name], "__file__", None)
        if not isinstance(path, str) or is_library(name) or package == "harness":
            return False
        is_foreign = is_installed(path) or name.startswith("_sysconfigdata")
        return package in self._packages or not is_foreign

    def _watch_namespace(self, name: str, namespace: Mapping[str, Any]) -> None:
        entries = _entries(namespace)
        self._namespaces.append((name, namespace, entries))
        self._views.append(namespace.values())
        self._held += namespace.values()
        for key, value in list(namespace.items()):
            if key in entries or isinstance(value, FunctionType):
                self._watch(f"{name}.{key}", value)

    def _watch(self, name: str, value: Any) -> None:
        if type(value) in _CONSTANTS or _is_inert(value) or id(value) in self._seen:
            return
        self._seen[id(value)] = value
        if isinstance(value, (*_CODE, _Cached)):
            self._watch_code(name, value)
        elif type(value) is tuple:
            for item in value:
                self._watch(name, item)
        else:
            digest, code = _digest(value)
            self._data.append((name, value, digest))
            for each in code:
                self._watch(name, each)

    def _watch_code(self, name: str, code: Any) -> None:
        if isinstance(code, _Cached):
            if code.__module__ in self._plugins or is_inline(code):
                self._caches.append(code)
        elif isinstance(code, type):
            if code.__module__ in self._plugins or is_inline(code):
                self._watch_namespace(code.__qualname__, vars(code))
                self._watch(name, code.__bases__)
        elif isinstance(code, FunctionType):
            self._watch_function(code)
        for inner in ("fget", "func", "__wrapped__"):
            if not isinstance(code, type | ModuleType):
                self._watch(name, getattr(code, inner, None))

    def _watch_function(self, function: FunctionType) -> None:
        name, scope = function.__qualname__, function.__globals__
        home = scope.get("__name__")
        travelled = getattr(sys.modules.get(home or ""), "__dict__", None) is not scope
        generated = name.endswith("__") and is_generated(function.__code__)
        if generated or not (travelled or home in self._plugins):
            return
        if travelled and id(scope) not in self._seen:  # a script's function brings its globals
            self._seen[id(scope)] = scope
            self._watch_namespace(home or "script", scope)
        self._watch_namespace(name, vars(function))
        held = (function.__defaults__, function.__kwdefaults__, function.__closure__)
        self._watch(f"a default or closure of {name}", held)

    def change(self) -> str:
        """The name of something that a run has changed or may have, if any. Caches are emptied."""
        for cached in self._caches:
            cached.cache_clear()
        now = list(chain.from_iterable(self._views))
        if len(now) != len(self._held) or not all(map(is_, now, self._held)):
            self._held = now
            for name, namespace, entries in self._namespaces:
                found = _entries(namespace)
                for key in entries.keys() | found.keys():
                    if entries.get(key, self) is not found.get(key, self):
                        return f"{name}.{key}"
        together = _digest([value for _, value, _ in self._data])[0]
        if together is None or together != self._all_data:
            for name, value, digest in self._data:
                if digest is None or _digest(value)[0] != digest:
                    return name
            self._all_data = together
        return ""
