# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The guest kernel with KUnit, sanitizers and lock, leak and DMA checks.

build_debug_kernel() {
	local config=$TOP/tests/board/kernel/debug.config
	local make=(make -C "$LINUX_SOURCE" "O=$PWD/build" "-j$JOBS" ARCH=arm64
		CROSS_COMPILE=aarch64-linux-gnu- "KBUILD_KCONFIG=$PWD/Kconfig"
		KBUILD_BUILD_USER=dmd KBUILD_BUILD_HOST=board)

	cat "$LINUX_SOURCE/Kconfig" "$TOP/tests/board/kernel/Kconfig.helpers" >Kconfig
	"${make[@]}" "KCONFIG_ALLCONFIG=$config" allnoconfig
	if grep ^CONFIG_ "$config" | grep -vxFf build/.config; then
		die "Kconfig dropped the options above"
	fi
	"${make[@]}" Image modules
	"${make[@]}" "INSTALL_MOD_PATH=$PWD/root" INSTALL_MOD_STRIP=1 modules_install
	cp build/arch/arm64/boot/Image .
}

need_debug_kernel() {
	local dir

	need_linux_source
	dir=$CACHE/kernel-debug-$(key_of "$TOP/scripts/steps/debug-kernel.sh" \
		"$TOP/tests/board/kernel" "$LINUX_SOURCE")
	step "build the debug kernel" "$dir" build_debug_kernel
	publish KERNEL_DEBUG "$dir"
}
