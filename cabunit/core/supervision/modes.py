"""Every change of mode. The diagram in docs/atp.md is drawn from this table."""

from enum import StrEnum

from msgspec import Struct


class Mode(StrEnum):
    SELF_TEST = "self_test"
    DATA_ENTRY = "data_entry"
    FULL_SUPERVISION = "full_supervision"
    PARTIAL_SUPERVISION = "partial_supervision"
    SHUNT = "shunt"
    PASS_STOP_SIGNAL = "pass_stop_signal"
    TEMPORARY_ISOLATION = "temporary_isolation"
    RECOVERABLE_FAULT = "recoverable_fault"
    NON_RECOVERABLE_FAULT = "non_recoverable_fault"
    COMPLETE_ISOLATION = "complete_isolation"


# The modes in which speed is supervised.
SUPERVISED = frozenset(
    {
        Mode.FULL_SUPERVISION,
        Mode.PARTIAL_SUPERVISION,
        Mode.SHUNT,
        Mode.PASS_STOP_SIGNAL,
        Mode.RECOVERABLE_FAULT,
    }
)


class Trigger(StrEnum):
    TEST_PASSED = "test passed"
    TRAIN_CONFIRMED = "train confirmed"
    TRACK_DATA = "track data"
    NO_TRACK_DATA = "no track data, signal passed, occupied section, reversal"
    PASS_ENDED = "signal passed, time or distance over"
    FAULT = "E fault"
    FAULT_ENDED = "acknowledged or cleared"
    FAILURE = "F fault"
    DATA_ENTRY = "Data Entry"
    SHUNT = "Shunt"
    PASS_STOP_SIGNAL = "Pass Stop Signal"
    TEMPORARY_ISOLATION = "Temporary Isolation"
    COMPLETE_ISOLATION = "Complete Isolation"


class Transition(Struct, frozen=True):
    sources: tuple[Mode, ...]
    trigger: Trigger
    result: Mode
    at_a_stand: bool = False


_FULL, _PARTIAL = Mode.FULL_SUPERVISION, Mode.PARTIAL_SUPERVISION
_RUNNING = (_FULL, _PARTIAL)
_SWITCHED_IN = tuple(mode for mode in Mode if mode is not Mode.COMPLETE_ISOLATION)
_WORKING = tuple(mode for mode in _SWITCHED_IN if mode is not Mode.NON_RECOVERABLE_FAULT)

TRANSITIONS = (
    Transition((Mode.SELF_TEST,), Trigger.TEST_PASSED, Mode.DATA_ENTRY),
    Transition((Mode.DATA_ENTRY,), Trigger.TRAIN_CONFIRMED, _PARTIAL, at_a_stand=True),
    Transition(_RUNNING, Trigger.DATA_ENTRY, Mode.DATA_ENTRY, at_a_stand=True),
    Transition((_PARTIAL,), Trigger.TRACK_DATA, _FULL),
    Transition((_FULL,), Trigger.NO_TRACK_DATA, _PARTIAL),
    Transition(_RUNNING, Trigger.SHUNT, Mode.SHUNT, at_a_stand=True),
    # Shunting is likely to have changed the formation.
    Transition((Mode.SHUNT,), Trigger.SHUNT, Mode.DATA_ENTRY, at_a_stand=True),
    Transition(_RUNNING, Trigger.PASS_STOP_SIGNAL, Mode.PASS_STOP_SIGNAL, at_a_stand=True),
    Transition((Mode.PASS_STOP_SIGNAL,), Trigger.PASS_ENDED, _PARTIAL),
    Transition(
        (*_RUNNING, Mode.PASS_STOP_SIGNAL),
        Trigger.TEMPORARY_ISOLATION,
        Mode.TEMPORARY_ISOLATION,
        at_a_stand=True,
    ),
    Transition((Mode.TEMPORARY_ISOLATION,), Trigger.TEMPORARY_ISOLATION, _PARTIAL, at_a_stand=True),
    Transition((*_RUNNING, Mode.PASS_STOP_SIGNAL), Trigger.FAULT, Mode.RECOVERABLE_FAULT),
    Transition((Mode.RECOVERABLE_FAULT,), Trigger.FAULT_ENDED, _PARTIAL),
    Transition(_WORKING, Trigger.FAILURE, Mode.NON_RECOVERABLE_FAULT),
    Transition(_SWITCHED_IN, Trigger.COMPLETE_ISOLATION, Mode.COMPLETE_ISOLATION, at_a_stand=True),
    Transition(
        (Mode.COMPLETE_ISOLATION,), Trigger.COMPLETE_ISOLATION, Mode.SELF_TEST, at_a_stand=True
    ),
)

_BY_SOURCE = {(mode, row.trigger): row for row in TRANSITIONS for mode in row.sources}


def transition(mode: Mode, trigger: Trigger) -> Transition | None:
    return _BY_SOURCE.get((mode, trigger))


def diagram() -> str:
    """The table in Mermaid. A row that applies from nearly everywhere is drawn once."""
    lines = ["stateDiagram-v2", f"    [*] --> {Mode.SELF_TEST}"]
    for row in TRANSITIONS:
        label = f"{row.trigger}{', at a stand' if row.at_a_stand else ''}"
        sources = ("any_mode",) if row.sources in (_WORKING, _SWITCHED_IN) else row.sources
        lines += [f"    {source} --> {row.result}: {label}" for source in sources]
    return "\n".join(lines)
