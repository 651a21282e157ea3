"""Running the program under test, and what Linux says it uses."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from cabunit.bench.figure import BenchError, Workshop
from cabunit.live.remote import module_command

_STOP_S = 15.0


@contextmanager
def running(
    shop: Workshop, module: str, *words: object, **environment: str
) -> Iterator["subprocess.Popen[bytes]"]:
    """Its standard output is a pipe. It is stopped on leaving, and must have ended well."""
    if sys.platform != "linux":
        raise BenchError("this benchmark needs Linux")
    with (
        TemporaryFile() as errors,
        subprocess.Popen(
            [*module_command(module), *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if "QT_LOGGING_RULES" in environment else errors,
            env={**shop.environment(), **environment},
        ) as process,
    ):
        try:
            yield process
        finally:
            _stop(process)
            if process.returncode and not isinstance(sys.exception(), KeyboardInterrupt):
                errors.seek(0)
                said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise BenchError(f"{module} ended with status {process.returncode}: {said}")


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.communicate(timeout=_STOP_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def printed(shop: Workshop, module: str, *words: object) -> Iterator[bytes]:
    """Each line of a program that ends by itself."""
    with running(shop, module, *words) as process:
        assert process.stdout
        yield from process.stdout
        process.wait()


def child_of(pid: int) -> int:
    return int(Path(f"/proc/{pid}/task/{pid}/children").read_text().split()[0])


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def cpu_s(pid: int) -> float:
    """User and system time of all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
