"""A failed run, cut down and written as a scenario that `cabunit scenario run` replays."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec
import tomlkit
from msgspec import Struct
from msgspec.structs import replace

from cabunit.campaign.draw import draw_scenario
from cabunit.campaign.trial import play
from cabunit.errors import InputError
from cabunit.files.disk import reason, write_atomically
from cabunit.judge.findings import Failure
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario

_TRIES = 30  # runs spent on one failure
_AFTER_S = 60.0  # lets a mended unit, which may take longer to get there, be judged too


def shrunk(
    scenario: Scenario, failure: Failure, failures_of: Callable[[Scenario], list[Failure]]
) -> tuple[Scenario, Failure]:
    """With only the triggers that this kind of failure needs: whole chains first, then each."""
    end = replace(scenario.file.end, time_s=min(failure.now_s + _AFTER_S, scenario.file.end.time_s))
    scenario = _with(scenario, end=end)
    triggers, kept = scenario.file.trigger, set(range(len(scenario.file.trigger)))
    heads = [index for index, trigger in enumerate(triggers) if not trigger.then]
    chains = [set(range(*span)) for span in zip(heads, [*heads[1:], len(triggers)], strict=False)]
    tries = _TRIES
    for dropped in (*chains, *({n} for n in reversed(range(len(triggers))) if n not in heads)):
        if not (tries and dropped <= kept):
            continue
        tries -= 1
        smaller = _with(scenario, trigger=_only(triggers, kept - dropped))
        for again in failures_of(smaller):
            if again.kind == failure.kind:
                scenario, failure, kept = smaller, again, kept - dropped
    return scenario, failure


def shrunk_run(seed: int, brake_strength: float, failed: tuple[int, Failure]) -> dict[str, bytes]:
    scenario = draw_scenario(seed, failed[0], brake_strength)
    return files_of(*shrunk(scenario, failed[1], lambda each: play(each).judge.found.failures))


def files_of(scenario: Scenario, failure: Failure) -> dict[str, bytes]:
    """The route and trains in a folder NAME, and last the scenario, NAME.toml."""
    name = scenario.name
    file = replace(
        scenario.file,
        route=f"{name}/route",
        train=f"{name}/train.toml",
        other_train=tuple(
            replace(each, train=f"{name}/{each.name}.toml") for each in scenario.file.other_train
        ),
        briefing=f"The campaign found this. {failure}",
    )
    return {
        **{f"{name}/route/{table}": data for table, data in scenario.route.sources.items()},
        f"{name}/train.toml": _toml(scenario.trains[0]),
        **{f"{name}/{other}.toml": _toml(train) for other, (train, _) in scenario.others.items()},
        f"{name}.toml": _toml(file),
    }


def write_failure(folder: Path, files: dict[str, bytes]) -> Path:
    """Over any earlier copy of the same run. Returns the scenario's path."""
    paths = [folder / name for name in files]
    for path, data in zip(paths, files.values(), strict=True):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: {reason(error)}") from None
        write_atomically(path, data, overwrite=True)
    return paths[-1]


def _with(scenario: Scenario, **changes: object) -> Scenario:
    return dataclasses.replace(scenario, file=replace(scenario.file, **changes))


def _only(triggers: tuple[Trigger, ...], kept: set[int]) -> tuple[Trigger, ...]:
    return tuple(trigger for index, trigger in enumerate(triggers) if index in kept)


def _toml(table: Struct) -> bytes:
    return tomlkit.dumps({"version": 1, **_said(table)}).encode()


def _said(value: Any) -> Any:
    """As plain values, leaving out what a file need not say."""
    if isinstance(value, Struct):
        given = ((each, getattr(value, each.name)) for each in msgspec.structs.fields(value))
        return {each.name: _said(own) for each, own in given if own != each.default}
    return (
        [_said(each) for each in value] if isinstance(value, tuple) else msgspec.to_builtins(value)
    )
