"""Mutation testing of the ICAPS, ATP, crossing and link code. See docs/mutation.md."""

import argparse
import ast
import compileall
import importlib
import json
import os
import shutil
import sys
import tempfile
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

import pytest
import trial
from hypothesis import Phase, settings
from mutants import Source
from tqdm import tqdm

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "build" / "mutants.jsonl"
JUDGED = Path(__file__).with_name("survivors.toml")
PACKAGES = ("core/braking", "core/supervision", "core/protections", "core/link")
_OWN = ("air_hold", "authority", "bearings", "holding", "roll_away", "stops", "supervisor")
DEFAULT = ("core/protections", *(f"core/supervision/{name}.py" for name in _OWN))  # as judged
TESTS = [f"tests/{package}" for package in PACKAGES] + ["tests/cli/test_curve.py"]
LEAST_KILLED = 0.9
QUICK_S = 0.02  # a test this quick is run whatever the budget

_COPIED = ("cabunit", "docs", "geodata", "tests")
_PRELOADED = ("msgspec", "numpy", "pyproj", "shapely", "tomlkit", "hypothesis.strategies")
_UNUSED_PLUGINS = ("cacheprovider", "faulthandler", "hypothesispytest", "logging", "pytest-qt")
_UNUSED_PLUGINS += ("terminal", "warnings", "xdist", "xdist.looponfail")


class Run:
    """A pytest plugin that takes the session over before anything is collected."""

    def __init__(self, sources, mutants, args):
        self._sources, self._mutants, self._args = sources, mutants, args
        self._cost_s, self._reaching = {}, defaultdict(set)
        self._kills = defaultdict(Counter)  # by statement, function and file
        self.results = dict(map(json.loads, CACHE.read_text().splitlines()))
        self.finished, self.failing = False, []

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self, session):
        settings.register_profile("mutants", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")
        self._survey(session)
        due = []
        for mutant in self._mutants:
            digest, killer = self.results.get(mutant.name, (None, None))
            self._learn(mutant, killer)
            known = killer == "import" or killer in self._cost_s
            if self._args.fresh or digest != mutant.digest or not known:
                due.append(mutant)
        self._try_all(session, due)
        self.finished = True
        pytest.exit("done", 0)

    def _survey(self, session):
        found, _ = trial.forked(trial.survey, session, self._sources, TESTS)
        if found is None:
            raise RuntimeError("the tests cannot be collected")
        self.failing = [test for test in found if found[test] is None]
        for test in self.failing:
            print(f"left out, as it fails with no mutant: {test}", file=sys.stderr)
            del found[test]
        statements = {source.name: source.statements for source in self._sources}
        for test, (cost_s, reached) in found.items():
            self._cost_s[test] = cost_s
            for name, index in reached:
                self._reaching[statements[name][index]].add(test)
        self._reaching_any = set().union(*self._reaching.values())
        self._using = defaultdict(set)
        for statement, tests in self._reaching.items():
            for node in ast.walk(statement):
                self._using[getattr(node, "id", None) or getattr(node, "attr", None)] |= tests

    def _try_all(self, session, due):
        outside = [mutant for mutant in due if not mutant.in_function]
        inside = [mutant for mutant in due if mutant.in_function]
        # Collecting imports the package, so it happens in a child and this process stays clean.
        results, _ = trial.forked(self._try_functions, session, inside)
        self.results |= results
        for mutant in inside:
            self._learn(mutant, results[mutant.name][1])
        for mutant in tqdm(outside, "constants", disable=None):
            self._try(mutant, trial.with_module_changed, session)

    def _try_functions(self, session, mutants):
        items = trial.collect(session, TESTS)
        for mutant in tqdm(mutants, "functions", disable=None):
            self._try(mutant, trial.with_function_changed, self._sources, items)
        return self.results

    def _try(self, mutant, how, *args):
        _, killer = trial.forked(how, mutant, *args, self._choose(mutant))
        self.results[mutant.name] = mutant.digest, killer
        with CACHE.open("a") as cache:  # at once, so that an interrupted run loses nothing
            print(json.dumps([mutant.name, self.results[mutant.name]]), file=cache)
        self._learn(mutant, killer)

    def _learn(self, mutant, killer):
        for key in (mutant.statement, mutant.scope, mutant.source) if killer else ():
            self._kills[key][killer] += 1

    def _choose(self, mutant):
        """The tests that reach it: the likeliest killer for its cost first, within the budget."""
        tests = self._reaching[mutant.statement] if mutant.in_function else self._users(mutant)
        last_killer = self.results.get(mutant.name, (None, None))[1]
        here, near, far = (self._kills[k] for k in (mutant.statement, mutant.scope, mutant.source))

        def order(test):
            promise = 30 * here[test] + 3 * near[test] + 0.1 * far[test] + 0.3
            return test != last_killer, self._cost_s[test] / promise, test

        chosen, left_s = {}, self._args.budget
        for test in sorted(tests, key=order):
            cost_s = self._cost_s[test]
            if cost_s <= QUICK_S or cost_s <= left_s or test == last_killer:
                chosen[test] = cost_s
                left_s -= cost_s if cost_s > QUICK_S else 0
        return chosen

    def _users(self, mutant):
        """The tests that reach a use of the constant, class or function, or else its package's.

        A test that calls no function at all can only be about such values, so it is included.
        """
        nodes = [*mutant.scope, mutant.statement, *ast.walk(mutant.statement)]
        names = {node.name for node in nodes if isinstance(node, ast.ClassDef | ast.FunctionDef)}
        names |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        folder = f"tests/{'/'.join(mutant.source.name.split('/')[:2])}/"
        tests = set().union(*(self._using[name] for name in names))
        own = {test for test in self._cost_s if test.startswith(folder)}
        return tests | (own - self._reaching_any) if tests else own


def report(mutants, results, wanted):
    """Print the figures, and say whether they and the list of survivors are in order."""
    classes = tomllib.loads(JUDGED.read_text(encoding="utf-8"))["class"]
    judged = {name: title for title, each in classes.items() for name in each["mutants"]}
    survivors = [mutant for mutant in mutants if results[mutant.name][1] is None]
    unjudged = [mutant for mutant in survivors if mutant.name not in judged]
    for mutant in unjudged:
        print(f"not judged, line {mutant.replacement.lineno}: {mutant.name}")
    listed = {name for name in judged if name.startswith(wanted)}
    gone = listed - {mutant.name for mutant in mutants}
    # Which slow tests fit the budget varies, so a kill of one that is listed is no failure.
    for name in sorted(listed - {mutant.name for mutant in survivors}):
        print(f"judged, but {'no longer a mutant' if name in gone else 'killed'}: {name}")
    for package in (*PACKAGES, ""):
        total, alive = (sum(m.name.startswith(package) for m in ms) for ms in (mutants, survivors))
        if total:
            print(f"{package or 'all':17}{total - alive:5} of {total:5} {1 - alive / total:6.1%}")
    for title, count in Counter(judged.get(m.name, "not judged") for m in survivors).items():
        print(f"{count:5} {title}")
    return not unjudged and not gone and len(survivors) <= (1 - LEAST_KILLED) * len(mutants)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "only", nargs="*", default=DEFAULT, help="prefixes, such as core/link or core/link/cab.py"
    )
    parser.add_argument("--fresh", action="store_true", help="prove cached kills again")
    parser.add_argument(
        "--budget", type=float, default=0.5, help="seconds of slow tests for each mutant"
    )
    args = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads and fork do not mix
    CACHE.parent.mkdir(exist_ok=True)
    CACHE.touch()
    for name in _PRELOADED:
        importlib.import_module(name)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "tree"
        for name in _COPIED:
            shutil.copytree(ROOT / name, copy / name)
        compileall.compile_dir(copy, quiet=1)
        (copy / "pytest.ini").write_text("[pytest]\npythonpath = tests\n")
        os.chdir(copy)
        sys.path.insert(0, str(copy))
        package = copy / "cabunit"
        paths = [path for name in PACKAGES for path in sorted((package / name).rglob("*.py"))]
        sources = [Source(path, package) for path in paths]
        wanted = tuple(args.only)
        mutants = [m for source in sources for m in source.mutants if m.name.startswith(wanted)]
        if not mutants:
            parser.error(f"no mutant's name starts with {' or '.join(wanted)}")
        run = Run(sources, mutants, args)
        options = ["--import-mode=importlib", "--assert=plain", "-s", f"--basetemp={folder}/tmp"]
        options += [f"-pno:{name}" for name in _UNUSED_PLUGINS]
        pytest.main([*options, *TESTS], plugins=[run, trial.StopAtFailure()])
        os.chdir(ROOT)
    in_order = run.finished and report(mutants, run.results, wanted)
    return 0 if in_order and not run.failing else 1


if __name__ == "__main__":
    sys.exit(main())
