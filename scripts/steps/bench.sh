# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The benchmarks' packages, listed apart since "make test" has no use for them.

need_bench_packages() {
	install_lists "$TOP/tests/bench/packages.list" "$TOP"/scripts/packages/{dmdctl,python}.list
}
