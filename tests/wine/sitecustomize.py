"""Let the host's git stand in for a git for Windows, so that the gate's own code can be checked under Wine.

`scripts/check-wine` puts this folder on PYTHONPATH if it has no other git. Wine can start a program of the host, but
cannot wait for it or read its output, so those travel through files.
"""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

_DRIVE = os.environ["HOST_DRIVE_C"]
_run, _which = subprocess.run, shutil.which


def _for_host(word):
    """Translate a path on drive C:, which may follow an option or a variable's name, and quote the word."""
    return shlex.quote(re.sub(r"C:([\\/].*)", lambda path: _DRIVE + path[1].replace("\\", "/"), str(word)))


def run(command, **options):
    if isinstance(command, str) or command[0] != "git":
        return _run(command, **options)
    settings = [f"{name}={value}" for name, value in (options.get("env") or {}).items() if name.startswith("GIT_")]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        given, output, errors, status, script = (Path(scratch, name) for name in ("in", "out", "err", "status", "sh"))
        given.write_bytes(options.get("input") or b"")
        call = " ".join(map(_for_host, ["env", "-C", Path(options.get("cwd") or ".").absolute(), *settings, *command]))
        lines = f"cd {_for_host(scratch)}", f"{call} <in >out 2>err", "echo $? >part", "mv part status"
        script.write_bytes("\n".join(lines).encode())
        _run(["start.exe", "/unix", "/bin/sh", shlex.split(_for_host(script))[0]], check=True)
        deadline = time.monotonic() + 120
        while not status.exists():
            assert time.monotonic() < deadline, "the host's git did not answer"
            time.sleep(0.02)
        streams = [file.read_bytes().replace(_DRIVE.encode(), b"C:") for file in (output, errors)]
        if options.get("text") or options.get("encoding"):
            streams = [stream.decode() for stream in streams]
        done = subprocess.CompletedProcess(command, int(status.read_bytes()), *streams)
    if options.get("check"):
        done.check_returncode()
    return done


subprocess.run = run
shutil.which = lambda name, *more, **options: "git" if name == "git" else _which(name, *more, **options)
