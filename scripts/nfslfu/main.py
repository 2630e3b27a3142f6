"""From the command line to the exit status."""
import gc
import signal

from .console import Console, Stop, shown
from .options import parse
from .run import Run


def main(version: str) -> int:
    # Any death leaves a usable cache, so an interrupt or a closed pipe needs no tidying up.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    gc.disable()  # nothing here makes cycles, and scanning the listings for them is slow
    options = parse(version)
    console = Console(options.quiet)
    try:
        console.stop_when_stuck(options.timeout)
        summary = Run(options, console).complete()
        if not options.quiet:
            console.say(summary)
    except Stop as reason:
        console.fail(str(reason))
    except OSError as error:
        console.fail(f"cannot update {shown(options.cache)}: {error.strerror}")
    console.clear()
    return int(console.failed)
