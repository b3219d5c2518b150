# SPDX-License-Identifier: GPL-2.0-only
"""
Orders the suites, and logs what each test costs. Ends a run with a command for each failure,
and one plain line of counts.
"""

import os
import re
import shlex
import subprocess

import pytest

# Their files are long, so they go first and the short ones fill the cores at the end.
SLOW_SUITES = ("tests/arm/", "tests/install/", "tests/system/")

# The variables that decide which tests there are, and what they do.
SETTINGS = re.compile(r"FULL|CPU|IGT|DMD_ABUSE|DEMO_ALL|LINK_KERNEL|CAMPAIGN|"
                      r"\w+_(SEEDS?|CASES)|FUZZ_SECONDS|DOSES|DOSE_\w+|CUTTINGS|FLAPS")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW_SUITES))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item):
    """Core-seconds, unlike durations, hardly depend on what else runs. A boot counts at its end."""
    before = sum(os.times()[:4])
    yield
    path = item.config.rootpath / "build/test-costs.log"
    path.parent.mkdir(exist_ok=True)
    with path.open("a") as log:
        print(f"{sum(os.times()[:4]) - before:.2f} {item.nodeid}", file=log)


def newest_kernel_is_pinned(top):
    printed = subprocess.check_output([top / "scripts/setup", "newest-pin"], text=True)
    return os.path.getsize(printed.strip().partition("=")[2]) > 0


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """A kernel that nobody has tried must not fail a checkout that has not changed."""
    report = (yield).get_result()
    if (report.failed and item.get_closest_marker("newest_kernel") and
            not newest_kernel_is_pinned(item.config.rootpath)):
        report.outcome, report.wasxfail = "skipped", "the newest kernel is not the pinned one"


def command_for(nodeid):
    settings = {name: value for name, value in sorted(os.environ.items())
                if value and SETTINGS.fullmatch(name)}
    if os.environ.get("ONLY") == "fpga":
        settings["FULL"] = "1"
    settings["ONLY"] = nodeid.removeprefix("tests/")
    return "make test " + " ".join(f"{name}={shlex.quote(value.replace('$', '$$'))}"
                                   for name, value in settings.items())


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return

    def reports(*outcomes):
        return [report for name in outcomes for report in reporter.stats.get(name, [])]

    for report in reports("xfailed"):
        print(f"Not counted, since {report.wasxfail}: {report.nodeid}\n{report.longreprtext}")

    failures = reports("failed", "error")
    if failures:
        print("To run a failed test alone:")
    for nodeid in dict.fromkeys(report.nodeid for report in failures):
        print(f"    {command_for(nodeid)}")

    line = f"{len(reports('passed'))} passed, {len(failures)} failed"
    if skipped := reports("skipped", "xfailed"):
        line += f", {len(skipped)} skipped"
    print(line)
