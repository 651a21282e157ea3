"""Running a compiled reader in a process of its own, with limits on its time and memory.

Such a library may abort, or run for ever, on a file of a few kilobytes. No `except` catches that.
"""

import json
import os
import pickle
import resource
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES, MB

LEAST_CPU_S = 5  # and one more for each MB that the file expands to
MAX_MEMORY_BYTES = 1000 * MB
_WALL_PER_CPU = 10  # for a reader that waits instead of working
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
# Each thread reserves memory, which would count against the limit.
_FEW_THREADS = {"OPENBLAS_NUM_THREADS": "1", "OSMIUM_POOL_THREADS": "1", "MALLOC_ARENA_MAX": "1"}


def confined(read: Callable[..., Any], name: str, size_bytes: int, *args: object) -> Any:
    """`read(name, *args)`, whose result must suit JSON. ImportError if it lacks a library."""
    cpu_s = LEAST_CPU_S + min(size_bytes, MAX_FILE_BYTES) // MB
    too_slow = InputError(f"{name}: takes longer to read than the limit of {cpu_s} s")
    try:
        done = subprocess.run(
            [sys.executable, "-IS", "-c", _START, *sys.path],
            input=pickle.dumps((read, name, args, cpu_s)),
            capture_output=True,
            timeout=cpu_s * _WALL_PER_CPU,
            env=os.environ | _FEW_THREADS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise too_slow from None
    except OSError as error:
        raise InputError(f"{name}: its reader could not be started: {error.strerror}") from None
    if done.returncode == -signal.SIGXCPU:
        raise too_slow
    if done.returncode:
        raise _too_big(name)
    match json.loads(done.stdout):
        case {"refused": message}:
            raise InputError(message)
        case {"lacks": module}:
            raise ImportError(name=module)
        case answer:
            return answer["result"]


def _too_big(name: str) -> InputError:
    return InputError(
        f"{name}: is damaged, or needs more memory than the limit of {MAX_MEMORY_BYTES // MB:,} MB"
    )


def _lower(kind: int, limit: int) -> None:
    hard = resource.getrlimit(kind)[1]
    resource.setrlimit(kind, (limit if hard == resource.RLIM_INFINITY else min(limit, hard), hard))


def _serve() -> None:
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints must not mix with the answer
    read, name, args, cpu_s = pickle.load(sys.stdin.buffer)
    _lower(resource.RLIMIT_CORE, 0)
    _lower(resource.RLIMIT_CPU, cpu_s)
    _lower(resource.RLIMIT_DATA, MAX_MEMORY_BYTES)
    try:
        answer = {"result": read(name, *args)}
    except InputError as error:
        answer = {"refused": str(error)}
    except ImportError as error:
        answer = {"lacks": error.name}
    with out:
        out.write(json.dumps(answer))
