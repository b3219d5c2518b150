# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian's own 6.12 kernel for 32-bit arm.

# The kernel would take seconds of every boot to unpack itself. QEMU needs a header to know
# where the unpacked one belongs: at the start of RAM plus this flavour's TEXT_OFFSET.
unpack_zimage() {
	local start

	start=$(LC_ALL=C grep -abo $'\xfd7zXZ' Image | tail -1 | cut -d: -f1)
	tail -c "+$((start + 1))" Image >packed
	xz -dc --single-stream packed >unpacked
	mkimage -A arm -C none -a 0x40208000 -d unpacked Image
	rm packed unpacked
}

# The driver of the controller wiring's display output, which Debian leaves out here.
add_mxsfb() {
	local release

	release=$(basename root/lib/modules/*)
	cp -rT "$LINUX_SOURCE/drivers/gpu/drm/mxsfb" mxsfb
	make -C build "M=$PWD/mxsfb" CONFIG_DRM_MXSFB=m CONFIG_DRM_IMX_LCDIF=
	install -Dm644 -t "root/lib/modules/$release/extra" mxsfb/mxsfb.ko
}

fetch_arm_kernel() {
	unpack_kernel bookworm armhf linux-{image,headers}-6.12-armmp
	# From here on the headers themselves know their compiler, and have a modpost that fits.
	echo 'override CROSS_COMPILE = arm-linux-gnueabihf-' >>build/.kernelvariables
	cp --remove-destination "$1/scripts/mod/modpost" build/scripts/mod/
	add_mxsfb
	make_bootable "$LINUX_SOURCE"
	unpack_zimage
}

need_stock_kernel_arm() {
	local dir modpost

	install_packages gcc-arm-linux-gnueabihf bc bison flex u-boot-tools
	need_linux_source
	modpost=$CACHE/modpost-arm-$(key_of "$LINUX_SOURCE")
	TRIPLET=arm-linux-gnueabihf step "build modpost for 32-bit arm" "$modpost" build_arm_modpost
	dir=$CACHE/kernel-arm-stock-$(key_of "$TOP"/scripts/{steps/arm-kernel,lib/kernel}.sh \
		"$LINUX_SOURCE")
	step "fetch Debian's 32-bit kernel" "$dir" fetch_arm_kernel "$modpost"
	publish KERNEL_STOCK_ARM "$dir"
}
