"""Run one unittest module and report as cmocka does, in TAP: python3 -m tests.runner.tap MODULE"""
import sys
import unittest


def main(module):
    result = unittest.TestResult()
    suite = unittest.defaultTestLoader.loadTestsFromName(module)
    started = []
    result.startTest = started.append
    suite.run(result)

    # A subtest's failure is its test's, and a class that could not be set up counts as one test.
    verdicts = {test.id(): "ok - {}" for test in started}
    for test, reason in result.skipped:
        verdicts[test.id()] = "ok - {} # SKIP " + reason.replace("{", "{{").replace("}", "}}")
    surprises = [(test, "passed unexpectedly") for test in result.unexpectedSuccesses]
    for test, trace in result.errors + result.failures + result.expectedFailures + surprises:
        verdicts[getattr(test, "test_case", test).id()] = "not ok - {}"
        print(f"{test}\n{trace}", file=sys.stderr)
    for name, verdict in verdicts.items():
        print(verdict.format(name))


if __name__ == "__main__":
    main(sys.argv[1])
