# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The host's own packages, from the lists in scripts/packages/.

install_lists() {
	local list packages=()

	for list; do
		read -ra words <<<"$(list_file "$list")"
		packages+=("${words[@]}")
	done
	install_packages "${packages[@]}"
}

need_board_packages() {
	install_lists "$TOP/scripts/packages/board.list"
}

need_all_packages() {
	install_lists "$TOP"/scripts/packages/*.list
}
