"""From the command line to the exit status."""
import gc
import signal
from argparse import Namespace

from .console import Console, Stop, shown
from .options import parse
from .policy import Uses
from .run import Run
from .trace import Trace, default_root


def read_trace(options: Namespace, console: Console) -> Uses:
    if not options.trace:
        return {}
    trace = Trace(options.trace_root or default_root(options.master), options.client, console)
    console.may_wait = True
    trace.read(options.trace)
    console.alive()
    console.may_wait = False
    return trace.uses


def main(version: str) -> int:
    # Any death leaves a usable cache, so an interrupt or a closed pipe needs no tidying up.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    gc.disable()  # nothing here makes cycles, and scanning the listings for them is slow
    options = parse(version)
    console = Console(options.quiet)
    try:
        console.stop_when_stuck(options.timeout)
        traced = read_trace(options, console)
        summary = Run(options, console).complete(traced)
        if not options.quiet:
            console.say(summary)
    except Stop as reason:
        console.fail(str(reason))
    except OSError as error:
        console.fail(f"cannot update {shown(options.cache)}: {error.strerror}")
    console.clear()
    return int(console.failed)
