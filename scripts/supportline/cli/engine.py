"""Snakemake's own command, without the waits at its start and its end. `launch` runs this file."""

import atexit
import gc
import threading

if __name__ == "__main__":
    # Imports make many objects and little garbage, so collect seldom, and not at all on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from snakemake.cli import main

    try:
        main()
    finally:
        # Its scheduler leaves a wake-up call behind, for which Python would wait a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
