"""Running tests in forked children of one configured pytest, with changed code in memory."""

import ast
import builtins
import gc
import importlib
import io
import mmap
import os
import pickle
import resource
import signal
import sys
import time
import traceback
import types
from importlib.machinery import SourceFileLoader
from importlib.util import spec_from_file_location

import pytest

_FAILED, _BROKEN = 10, 11  # exit statuses: a test failed; the runner itself did
_MEMORY_BYTES = 4 << 30
_running = mmap.mmap(-1, 4096)  # shared with every child: the test that is under way


class StopAtFailure:
    """A pytest plugin. Leaving at once spares the cost of a report."""

    failed = None  # a set, while failures are only to be noted

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            if self.failed is None:
                os._exit(_FAILED)
            self.failed.add(item.nodeid)

    def pytest_collectreport(self, report):
        if report.failed:
            os._exit(_FAILED)


def forked(work, *args):
    """Run `work` in a child. Returns its result, and the test that ended it if one did."""
    _note("")
    read_end, write_end = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            with os.fdopen(write_end, "wb") as pipe:
                pickle.dump(work(*args), pipe)
        except BaseException:
            traceback.print_exc(file=sys.__stderr__)
            os._exit(_BROKEN)
        os._exit(0)
    os.close(write_end)
    with os.fdopen(read_end, "rb") as pipe:
        data = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if status == _BROKEN:
        raise RuntimeError("the mutation runner failed in a child")
    if status:
        return None, _running[:].partition(b"\0")[0].decode()
    return pickle.loads(data), None


def survey(session, sources, paths):
    """Each test's CPU time and the statements it reaches as (file, index); None if it fails."""
    probes = [(source.name, n) for source in sources for n in range(len(source.statements))]
    numbers = {node: n for n, node in enumerate(s for each in sources for s in each.statements)}
    builtins._reached = reached = bytearray(len(probes))

    class Probing(ast.NodeTransformer):
        def visit(self, node):
            self.generic_visit(node)
            if node not in numbers:
                return node
            return [ast.parse(f"_reached[{numbers[node]}] = 1").body[0], node]

    for source in sources:
        Probing().visit(source.tree)
    sys.meta_path.insert(0, _Finder(sources))
    _hush()
    found, StopAtFailure.failed = {}, set()
    for name, item in collect(session, paths).items():
        reached[:] = bytes(len(probes))
        _clear_caches(sources)
        _note(name)
        start_s = time.process_time()
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        cost_s = time.process_time() - start_s
        found[name] = cost_s, [probe for probe, hit in zip(probes, reached, strict=True) if hit]
    return found | dict.fromkeys(StopAtFailure.failed)


def collect(session, paths):
    """Everything is imported now, so that no child has to."""
    importlib.import_module("cabunit.testing.cab")
    items = {item.nodeid: item for item in session.perform_collect(paths)}
    gc.freeze()
    return items


def with_function_changed(mutant, sources, items, tests):
    """Only the function's code is exchanged, so nothing is imported or collected again."""
    mutant.apply()
    *classes, node = mutant.scope
    owner = importlib.import_module(mutant.source.module)
    for each in classes:
        owner, each.body = getattr(owner, each.name), [node]
    function = vars(owner)[node.name]
    for wrapper in ("fget", "__wrapped__"):
        function = getattr(function, wrapper, function)
    if function.__closure__:  # it must keep its cell, even where super() was deleted
        node.body += ast.parse("return; __class__").body
    code = compile(ast.Module([mutant.scope[0]], []), str(mutant.source.path), "exec")
    for each in mutant.scope:
        codes = (const for const in code.co_consts if isinstance(const, types.CodeType))
        code = next(const for const in codes if const.co_name == each.name)
    function.__code__ = code
    _clear_caches(sources)
    _run(items, tests)


def with_module_changed(mutant, session, tests):
    """For constants and defaults: the package is imported afresh, one test file at a time."""
    mutant.apply()
    sys.meta_path.insert(0, _Finder([mutant.source]))
    try:
        importlib.import_module(mutant.source.module)
    except Exception:
        _note("import")
        os._exit(_FAILED)
    for path in dict.fromkeys(name.partition("::")[0] for name in tests):
        chosen = {name: cost_s for name, cost_s in tests.items() if name.startswith(path)}
        if forked(_run_file, session, path, chosen)[1] is not None:
            os._exit(_FAILED)


def _run_file(session, path, tests):
    _note(next(iter(tests)))
    items = {item.nodeid: item for item in session.perform_collect([path])}
    # A changed constant can change the names of parametrised tests.
    _run(items, {name: cost_s for name, cost_s in tests.items() if name in items})


def _run(items, tests):
    _hush()
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    for name, cost_s in tests.items():
        _note(name)
        signal.setitimer(signal.ITIMER_PROF, 1 + 5 * cost_s)  # CPU time, so load cannot kill
        items[name].ihook.pytest_runtest_protocol(item=items[name], nextitem=None)


def _hush():
    sys.stdout = sys.stderr = io.StringIO()


def _note(name):
    data = name.encode()[: len(_running) - 1] + b"\0"
    _running[: len(data)] = data


def _clear_caches(sources):
    for source in sources:
        for value in getattr(sys.modules.get(source.module), "__dict__", {}).values():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


class _Finder:
    """Imports these sources from their trees, and writes no bytecode for them."""

    def __init__(self, sources):
        self._sources = {source.module: source for source in sources}

    def find_spec(self, name, path, target=None):
        if (source := self._sources.get(name)) is None:
            return None
        loader = SourceFileLoader(name, str(source.path))
        tree = ast.fix_missing_locations(source.tree)
        loader.get_code = lambda _: compile(tree, str(source.path), "exec")
        return spec_from_file_location(name, source.path, loader=loader)
