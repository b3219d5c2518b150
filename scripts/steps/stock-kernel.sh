# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian's own arm64 kernel, laid out like the debug one: Image, build/ to make
# modules against, and root/lib/modules.

unpack_stock_kernel() {
	local packages release headers

	apt_open bookworm arm64
	mapfile -t packages < <(apt_needs '^linux-(image|headers)-' \
		linux-image-6.12-arm64 linux-headers-6.12-arm64)
	apt_unpack root "${packages[@]}"
	release=$(basename root/lib/modules/*)

	# The headers' helper programs have to run on this machine.
	apt_open bookworm "$(dpkg --print-architecture)"
	apt_unpack root "linux-kbuild-${release%-arm64}"

	# The headers expect to lie in /usr/src, and to be built by one compiler.
	headers=$PWD/root/usr/src/linux-headers-$release
	sed -i "s|include /usr/src|include $PWD/root/usr/src|" "$headers/Makefile"
	sed -i '/CROSS_COMPILE\|^CC/d' "$headers/.kernelvariables"
	# Without vmlinux, modules are built without BTF, and so without pahole.
	rm -f "$headers/vmlinux"
	ln -sfn "$headers" build
	cp "root/boot/vmlinuz-$release" Image

	# Debian leaves the DMA driver out.
	mkdir -p dma/xilinx "root/lib/modules/$release/extra"
	cp "$LINUX_SOURCE/drivers/dma/dmaengine.h" dma
	cp "$LINUX_SOURCE/drivers/dma/xilinx/xilinx_dma.c" dma/xilinx
	echo 'obj-m := xilinx_dma.o' >dma/xilinx/Kbuild
	make -C build "M=$PWD/dma/xilinx" ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-
	cp dma/xilinx/xilinx_dma.ko "root/lib/modules/$release/extra"
	depmod -b root "$release"
	rm -rf apt-*
}

need_stock_kernel() {
	local dir

	need_linux_source
	dir=$CACHE/kernel-stock-$(key_of "$TOP/scripts/steps/stock-kernel.sh" "$LINUX_SOURCE")
	step "fetch Debian's kernel" "$dir" unpack_stock_kernel
	publish KERNEL_STOCK "$dir"
}
