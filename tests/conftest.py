# SPDX-License-Identifier: GPL-2.0-only
"""Orders the suites, and ends every run with one plain line of counts."""

# Their files are long, so they go first and the short ones fill the cores at the end.
SLOW_SUITES = ("tests/install/", "tests/system/")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW_SUITES))


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return

    def count(*outcomes):
        return sum(len(reporter.stats.get(name, [])) for name in outcomes)

    line = f"{count('passed')} passed, {count('failed', 'error')} failed"
    if count("skipped"):
        line += f", {count('skipped')} skipped"
    print(line)
