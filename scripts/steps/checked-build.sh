# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The modules under W=1 and sparse. The build is incremental, so a warning has to
# be an error, or the next run would not see it.

check_modules() {
	make -sC "$DEBUG_HEADERS/build" "M=$PWD/source" -k "-j$JOBS" ARCH=arm64 \
		CROSS_COMPILE=aarch64-linux-gnu- W=1 KCFLAGS='-Werror -g0' C=1 CF=-Wsparse-error \
		KBUILD_MODPOST_WARN=1 modules >output 2>&1 || { cat output; die "the build failed"; }
	# With no kernel, none of its symbols is known. The board's builds check those.
	if grep -Ev 'Module\.symvers|modversions|undefined!$|unresolved|MODPOST_WARN|proceed at' \
		output; then
		die "the build has warnings"
	fi
	mkdir files
	find source -name '*.ko' -exec cp -t files {} +
	/usr/bin/python3 "$LINUX_SOURCE/scripts/clang-tools/gen_compile_commands.py" \
		-d "$DEBUG_HEADERS/build" -o files/compile_commands.json source/modules.order
}

need_checked_modules() {
	local name

	need_debug_headers
	name=checked-$(key_of "$DEBUG_HEADERS" "$(sparse --version)")
	archive "build the modules with W=1 and sparse" "$name" check_modules \
		Kbuild drivers include tests/kunit scripts/steps/checked-build.sh
	publish CHECKED_MODULES "$TOP/build/board/$name.cpio"
}
