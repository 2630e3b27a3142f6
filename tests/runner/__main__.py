"""Choose the jobs, run them side by side, and add up the results."""
import argparse
import signal
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from tests.runner.job import Job

# The sanitizers' own status is 1, which many tests expect for other reasons.
SANITIZER_OPTIONS = {"SANITIZED": "1", "ASAN_OPTIONS": "exitcode=99",
                     "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1"}
# Tests that run make must not inherit this run's variables or its job server.
CLEAN = {"MAKEFLAGS": "", "MFLAGS": "", "MAKELEVEL": "", "CMOCKA_MESSAGE_OUTPUT": "TAP"}


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python3 -m tests.runner")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--sanitized", type=Path, required=True)
    parser.add_argument("--units", nargs="*", default=[], help="cmocka programs, within a build")
    parser.add_argument("--once", nargs="*", default=[], help="areas for the normal build alone")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the names to run")
    return parser.parse_args()


def jobs_for(build, units, modules, label, environment):
    environment = {**CLEAN, **environment, "BIN": str(build.resolve() / "bin")}
    for path in modules:
        module = ".".join(path.with_suffix("").parts)
        yield Job(module + label, [sys.executable, "-m", "tests.runner.tap", module], environment)
    for unit in units:
        yield Job(unit + label, [build / unit], environment)


def choose_jobs(options):
    modules = sorted(Path("tests").glob("*/test_*.py"))
    of_c = [path for path in modules if path.parent.name not in options.once]
    jobs = [*jobs_for(options.build, options.units, modules, "", {"SANITIZED": "0"}),
            *jobs_for(options.sanitized, options.units, of_c, " (sanitized)", SANITIZER_OPTIONS)]
    return [job for job in jobs if any(part in job.name for part in options.only)]


def run_all(jobs, workers):
    pool = ThreadPoolExecutor(workers)
    try:
        for count, future in enumerate(as_completed(pool.submit(job.run) for job in jobs), 1):
            if future.result().failed:
                print(future.result().complaint(), flush=True)
            if sys.stdout.isatty():
                print(f"{count} of {len(jobs)} test programs", end="\r", flush=True)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for job in jobs:
            job.stop()
        if sys.stdout.isatty():
            print("\033[K", end="")


def main():
    # Besides stopping the jobs, this keeps them from inheriting the signals that nohup and &
    # ignore, which some tests send.
    for number in signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTERM:
        signal.signal(number, signal.default_int_handler)
    options = parse_arguments()
    jobs = choose_jobs(options)
    run_all(jobs, options.jobs)
    Path(options.build, "test-times").write_text("".join(
        f"{job.seconds:6.1f} {job.name}\n" for job in sorted(jobs, key=lambda job: -job.seconds)))

    passed = sum(job.passed for job in jobs)
    failed = [f"{job.name}: {test.removeprefix(job.name.split()[0] + '.')}"
              for job in jobs for test in job.failed]
    skipped = [reason for job in jobs for reason in job.skipped]
    for reason in dict.fromkeys(skipped):
        print("skipped", reason)
    for test in failed:
        print("FAILED", test)
    print(f"{passed} passed, {len(failed)} failed" + f", {len(skipped)} skipped" * bool(skipped))
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
