# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash

# copy_sources DESTINATION PATH...: the checkout's PATHs, without what a build left there.
copy_sources() {
	local destination=$1
	shift

	mkdir -p "$destination"
	(cd "$TOP" && find "$@" -type f ! -name '*.mod.c' ! -name '.*' \( -name '*.[chS]' -o \
		-name '*.inc' -o -name 'K*' -o -name 'Makefile*' \) -print0 |
		xargs -0 cp --parents --remove-destination --no-preserve=mode -t "$destination")
}
