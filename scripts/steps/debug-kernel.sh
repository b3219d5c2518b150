# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The guest kernel with KUnit, sanitizers and lock, leak and DMA checks.

make_debug() {
	make -C "$LINUX_SOURCE" "O=$PWD/build" "-j$JOBS" ARCH=arm64 \
		CROSS_COMPILE=aarch64-linux-gnu- "KBUILD_KCONFIG=$PWD/Kconfig" \
		KBUILD_BUILD_USER=dmd KBUILD_BUILD_HOST=board "$@"
}

prepare_debug_headers() {
	local config=$TOP/tests/board/kernel/debug.config

	cat "$LINUX_SOURCE/Kconfig" "$TOP/tests/board/kernel/Kconfig.helpers" >Kconfig
	make_debug "KCONFIG_ALLCONFIG=$config" allnoconfig
	if grep ^CONFIG_ "$config" | grep -vxFf build/.config; then
		die "Kconfig dropped the options above"
	fi
	make_debug modules_prepare
}

build_debug_kernel() {
	prepare_debug_headers
	make_debug Image modules
	make_debug "INSTALL_MOD_PATH=$PWD/root" INSTALL_MOD_STRIP=1 modules_install
	cp build/arch/arm64/boot/Image .
}

debug_key() {
	key_of "$TOP/scripts/steps/debug-kernel.sh" "$TOP/tests/board/kernel" "$LINUX_SOURCE"
}

# Enough to compile modules, in a small part of the time that the kernel takes.
need_debug_headers() {
	local dir

	need_linux_source
	dir=$CACHE/headers-debug-$(debug_key)
	step "prepare the debug kernel's headers" "$dir" prepare_debug_headers
	publish DEBUG_HEADERS "$dir"
}

need_debug_kernel() {
	local dir

	need_linux_source
	dir=$CACHE/kernel-debug-$(debug_key)
	step "build the debug kernel" "$dir" build_debug_kernel
	publish KERNEL_DEBUG "$dir"
}
