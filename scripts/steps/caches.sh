# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Where the linters remember what they have passed, and the host tests what they have
# compiled, for all checkouts.

need_lint_cache() {
	mkdir -p "$CACHE/lint"
	publish LINT_CACHE "$CACHE/lint"
}

need_host_ccache() {
	publish HOST_CCACHE "$CACHE/ccache-host"
}
