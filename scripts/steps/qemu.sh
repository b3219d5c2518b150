# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian's QEMU, unchanged and cut down to the arm64 "virt" machine. The board
# step links the projector's devices into a copy of it.

build_qemu() {
	if [ ! -d source ]; then
		apt_open bookworm
		apt_get source --download-only qemu
		rm -rf unpacking
		dpkg-source --no-check -x qemu_*.dsc unpacking
		mv unpacking source
		rm -f qemu_*
	fi
	printf 'CONFIG_%s=y\n' ARM_VIRT ARM_V7M VIRTIO_9P ARM_GICV3_TCG SEMIHOSTING \
		ARM_COMPATIBLE_SEMIHOSTING >source/configs/devices/aarch64-softmmu/board.mak

	# Most of QEMU never runs here, and compiles much sooner unoptimised.
	cat >cc <<-'EOF'
		#!/bin/sh
		case "$*" in
		*source/accel/* | *source/tcg/* | *source/fpu/* | *source/target/* | \
		*source/softmmu/* | *source/util/* | *source/qom/* | *source/hw/intc/* | \
		*source/hw/core/* | *source/cpu*) exec gcc "$@" ;;
		*) exec gcc "$@" -O0 -U_FORTIFY_SOURCE ;;
		esac
	EOF
	chmod +x cc

	mkdir -p build
	[ -e build/build.ninja ] || (cd build && PYTHON=/usr/bin/python3 \
		../source/configure "--cc=$OLDPWD/cc" \
		--meson=meson --with-git-submodules=ignore \
		--target-list=aarch64-softmmu --without-default-features \
		--without-default-devices --with-devices-aarch64=board \
		--enable-tcg --enable-fdt=system --enable-virtfs --enable-attr \
		--enable-cap-ng --enable-trace-backends=nop --disable-install-blobs \
		--disable-debug-info --disable-qom-cast-debug --disable-werror)
	ninja -C build "-j$JOBS" qemu-system-aarch64
}

need_qemu() {
	local dir
	dir=$CACHE/qemu-$(key_of "$TOP/scripts/steps/qemu.sh")

	step "build QEMU" "$dir" build_qemu
	publish QEMU_TREE "$dir"
}
