"""Answer the parent's requests: a line of JSON on standard input, and one back on standard output.

All else that is printed goes to standard error, which the parent shows after a failure. The gate runs this worker on
the base's library too, so what times a case may use only those names of arcelim that the base has.
"""

import importlib
import json
import os
import signal
import sys
import traceback
from typing import Any

from arcbench.errors import InputError
from arcbench.measure.worker.own_files import Redirection
from arcbench.system import processes
from arcbench.system.plugins import NotLoaded, describe

# Handlers are imported on first use, so that a worker loads only what its job needs.
_HANDLERS = {
    "build": "graph_making",
    "draw": "graph_making",
    "begin_task": "task",
    "prepare_case": "task",
    "time_case": "task",
    "time_preparation": "task",
    "end_task": "task",
    "control": "control",
    "count": "version",
    "survey": "version",
    "plugin_traits": "version",
    "calibrate": "calibration",
}


def _answer(action: str, arguments: dict[str, Any]) -> dict[str, Any]:
    from arcbench.measure.worker.compiling import off_the_clock
    from arcbench.measure.worker.programs import ProgramFailed
    from arcbench.measure.worker.verification import WrongAnswer

    try:
        with off_the_clock():
            module = importlib.import_module(f"arcbench.measure.worker.{_HANDLERS[action]}")
        return {"status": "ok", "value": getattr(module, action)(**arguments)}
    except WrongAnswer as error:
        return {"status": "wrong", "reason": str(error)}
    except ProgramFailed as error:
        return {"status": error.status, "reason": str(error)}
    except NotLoaded as error:
        traceback.print_exception(error.__cause__ or error)
        return {"status": "crashed", "reason": error.reason}
    except InputError as error:
        return {"status": "bad-input", "reason": str(error)}
    except Exception as error:
        traceback.print_exc()
        return {"status": "out-of-memory" if isinstance(error, MemoryError) else "crashed", "reason": describe(error)}


def main() -> None:
    processes.die_with_parent(int(sys.argv[1]))
    # With no handler to serve, arcelim keeps a long search on this thread, where it is timed.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The pipes get private descriptors, since a plug-in may print or read.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(message: dict[str, Any]) -> None:
        replies.write(json.dumps(message) + "\n")
        replies.flush()

    send({"compiling": True})
    from arcbench.measure.worker.compiling import watch_compiler

    watch_compiler(send)
    importlib.import_module("arcbench.measure.worker.verification")
    importlib.import_module("arcbench.measure.worker.programs")
    redirection = Redirection.from_environment()
    send({"compiling": False})
    for line in requests:
        reply = _answer(**json.loads(line))
        if redirection and redirection.refusal:
            reply = {"status": "bad-input", "reason": redirection.refusal}
        sys.stdout.flush()
        send(reply)


if __name__ == "__main__":
    main()
