# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A small 32-bit guest kernel with KUnit, and checks of highmem and DMA.

build_arm_debug_kernel() {
	local config=$TOP/tests/board/arm-debug.config
	local arm=(ARCH=arm CROSS_COMPILE=arm-linux-gnueabihf-)

	cat "$LINUX_SOURCE/Kconfig" "$TOP/tests/board/kernel/Kconfig.helpers" >Kconfig
	make_debug "${arm[@]}" "KCONFIG_ALLCONFIG=$config" allnoconfig
	if grep ^CONFIG_ "$config" | grep -vxFf build/.config; then
		die "Kconfig dropped the options above"
	fi
	make_debug "${arm[@]}" zImage modules
	make_debug "${arm[@]}" "INSTALL_MOD_PATH=$PWD/root" INSTALL_MOD_STRIP=1 modules_install
	cp build/arch/arm/boot/zImage Image
}

need_debug_kernel_arm() {
	local dir

	install_packages gcc-arm-linux-gnueabihf bc bison flex
	need_linux_source
	dir=$CACHE/kernel-arm-debug-$(key_of "$TOP/scripts/steps/arm-debug-kernel.sh" \
		"$TOP"/tests/board/{arm-debug.config,kernel/Kconfig.helpers} "$LINUX_SOURCE")
	step "build the 32-bit debug kernel" "$dir" build_arm_debug_kernel
	publish KERNEL_DEBUG_ARM "$dir"
}
