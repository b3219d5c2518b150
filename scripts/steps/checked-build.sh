# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The modules under W=1 and sparse. The build is incremental, so a warning has to
# be an error, or the next run would not see it.

check_modules() {
	make -sC "$KERNEL_DEBUG/build" "M=$PWD/source" -k "-j$JOBS" ARCH=arm64 \
		CROSS_COMPILE=aarch64-linux-gnu- W=1 KCFLAGS=-Werror C=1 CF=-Wsparse-error \
		modules 2>&1 | tee output
	[ ! -s output ] || die "the build has warnings"
	mkdir files
	find source -name '*.ko' -exec cp -t files {} +
}

need_checked_modules() {
	local name

	need_debug_kernel
	name=checked-$(key_of "$KERNEL_DEBUG" "$(sparse --version)")
	archive "build the modules with W=1 and sparse" "$name" check_modules \
		Kbuild drivers include tests/kunit scripts/steps/checked-build.sh
	publish CHECKED_MODULES "$TOP/build/board/$name.cpio"
}
