"""Snakemake's own command, without the work that a local run does not need.

`launch` runs this file on its own, so it imports nothing from the package.
"""

import atexit
import gc
import signal
import sys
from argparse import ArgumentParser, Namespace

# The signal with which `launch` asks for what Ctrl-C does. It cannot use Ctrl-C's own, which a
# script's background commands ignore.
INTERRUPT = signal.SIGUSR1


def lift_the_default_rate_limit(parser: ArgumentParser, arguments: Namespace) -> None:
    """Let local jobs start at any rate, unless the user has set a limit. No flag can do this.

    The limit protects a cluster's queue. To keep it, the scheduler looks at all waiting jobs again
    a second after each job has ended, and every second from then on. With many tables that takes
    much of a core, and at the end Python waits for the last of those seconds.
    """
    from snakemake.settings.types import MaxJobsPerTimespan

    default = MaxJobsPerTimespan.parse_choice(parser.get_default("max_jobs_per_timespan"))
    is_default = vars(arguments.max_jobs_per_timespan) == vars(default)
    if is_default and arguments.executor in (None, "local"):
        arguments.max_jobs_per_timespan = None


def main() -> None:
    signal.signal(INTERRUPT, signal.default_int_handler)
    # Imports make many objects and little garbage, so collect seldom, and not at all on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    try:
        parser, arguments = parse_args(sys.argv[1:])
        lift_the_default_rate_limit(parser, arguments)
        has_succeeded = args_to_api(arguments, parser)
    except Exception as error:
        print_exception(error)
        has_succeeded = False
    sys.exit(0 if has_succeeded else 1)


if __name__ == "__main__":
    main()
