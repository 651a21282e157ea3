"""Checks of the tablet itself: display, sound and disk."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import msgspec

from cabunit.core.inputs import Check
from cabunit.files.disk import reason
from cabunit.live.display import has_display
from cabunit.live.doctor.finding import Finding, Verdict
from cabunit.live.remote import module_command, module_environment
from cabunit.live.sound.speaker import Speaker
from cabunit.live.sound.tones import Mixer

_WINDOW_S = 30.0
_TONE_S = 0.6
_LEAST_FREE_GB = 1.0


def check_display() -> Finding:
    if not has_display():
        remedy = "run it in a graphical session, or set DISPLAY; without one it runs headless"
        return Finding("display", Verdict.WARN, "there is no display", remedy)
    try:
        probe = subprocess.run(
            module_command("cabunit.qt.probe"),
            env=module_environment(),
            capture_output=True,
            timeout=_WINDOW_S,
        )
        check = msgspec.json.decode(probe.stdout, type=Check)
    except subprocess.TimeoutExpired:
        check = Check("Screen", False, "the display does not answer")
    except msgspec.DecodeError:
        lines = probe.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"]
        reason = lines[-1] if lines[0].startswith("Traceback") else lines[0]
        check = Check("Screen", False, f"no window opens: {reason}")
    if check.passed:
        return Finding("display", Verdict.OK, f"the cab screen was drawn at {check.detail}")
    remedy = (
        "check DISPLAY or WAYLAND_DISPLAY, and install Qt's system libraries; "
        "QT_DEBUG_PLUGINS=1 cabunit demo names a missing one"
    )
    return Finding("display", Verdict.FAIL, check.detail, remedy)


def check_sound() -> Finding:
    speaker = Speaker(Mixer())
    speaker.start()
    time.sleep(_TONE_S)  # some devices are slow to open
    check = speaker.check()
    if check.passed:
        time.sleep(_TONE_S)
    speaker.close()
    if check.passed:
        return Finding("sound", Verdict.OK, check.detail)
    remedy = "connect a speaker; on Linux, see `aplay -l` and add this user to the audio group"
    return Finding("sound", Verdict.WARN, check.detail, remedy)


def check_disk(folders: list[Path]) -> Finding:
    """Nothing is left behind: a folder that does not exist yet is judged by its parent."""
    free_gb = []
    for folder in folders:
        existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        try:
            with tempfile.TemporaryFile(dir=existing, buffering=0) as file:
                file.write(b"test")
                os.fsync(file.fileno())
            free_gb.append(shutil.disk_usage(existing).free / 1e9)
        except OSError as error:
            detail = f"cannot write in {folder}: {reason(error)}"
            remedy = f"make {existing} a folder that this user can write in, with room to spare"
            return Finding("disk", Verdict.FAIL, detail, remedy)
    detail = f"{free_gb[0]:.1f} GB free for {folders[0]}"
    if free_gb[0] < _LEAST_FREE_GB:
        return Finding("disk", Verdict.WARN, detail, "copy old recordings off, then delete them")
    return Finding("disk", Verdict.OK, detail)
