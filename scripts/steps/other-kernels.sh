# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The other kernels that are supported, all Debian's and all laid out like the
# stock one. Those for arm64 can boot the board; the rest are headers only.

NEWEST_SUITE=trixie-backports

# Reading apt's lists is most of the work, so these steps share them, and take turns.
open_lists() {
	cd "$CACHE/other-kernels-apt" || exit
	[ -n "${lists_lock-}" ] || exec {lists_lock}<.
	flock "$lists_lock"
	apt_open "$@"
	cd "$OLDPWD" || exit
}

# adopt_programs DIR LIBRARY_ROOT: make DIR's programs use LIBRARY_ROOT's C
# library, which is newer than the host's. A chroot would need root.
adopt_programs() {
	local libraries file loader

	libraries=$(dirname "$2"/usr/lib/*/libc.so.6)
	find "$1" -type f -perm -u+x ! -name '*.so*' | while read -r file; do
		loader=$(patchelf --print-interpreter "$file" 2>/dev/null) || continue
		patchelf --set-interpreter "$libraries/${loader##*/}" "$file"
		patchelf --force-rpath --set-rpath "$libraries" "$file"
	done
}

# The newest kernel's headers ask for flags that only its own compiler has.
unpack_newest_tools() {
	local packages triplet tool

	open_lists "${NEWEST_SUITE%-backports}" "$(dpkg --print-architecture)"
	mapfile -t packages < <(apt_needs . gcc-14-{aarch64,x86-64}-linux-gnu \
		libdw1t64 libelf1t64 libssl3t64 libxxhash0 | grep -Ev '^lib(.|hwa|ub)san')
	rm -rf root path
	apt_unpack root "${packages[@]}"
	adopt_programs root/usr/bin "$PWD/root"
	adopt_programs root/usr/libexec "$PWD/root"

	mkdir path
	for triplet in {aarch64,x86_64}-linux-gnu; do
		ln -s "../root/usr/bin/$triplet-gcc-14" "path/$triplet-gcc"
		for tool in ar as ld nm objcopy objdump readelf strip; do
			ln -s "../root/usr/bin/$triplet-$tool" path
		done
	done
}

# fetch_headers SUITE ARCH PACKAGE...: sets release.
fetch_headers() {
	local suite=$1 arch=$2 packages kbuild headers
	shift 2

	open_lists "$suite" "$arch"
	[ "$suite" != "$NEWEST_SUITE" ] || set -- -t "$suite" "$@"
	mapfile -t packages < <(apt_needs '^linux-(base-[0-9]|binary|headers|image|modules)' "$@")
	kbuild=$(apt_needs '^linux-kbuild' "$@")
	rm -rf root
	mkdir -p root/boot
	apt_unpack root "${packages[@]}"
	release=$(basename root/lib/modules/*)

	open_lists "$suite" "$(dpkg --print-architecture)"
	apt_unpack root "$kbuild"

	headers=$PWD/root/usr/src/linux-headers-$release
	sed -i "s|/usr/src|$PWD/root&|" "$headers/Makefile"
	sed -i '/CROSS_COMPILE\|^CC/d' "$headers/.kernelvariables"
	echo 'DEBIAN_KERNEL_NO_CC_VERSION_CHECK = y' >>"$headers/.kernelvariables"
	rm -f "$headers/vmlinux"
	if [ "$suite" = "$NEWEST_SUITE" ]; then
		adopt_programs "root/usr/lib/${kbuild%%=*}" "$NEWEST_TOOLS/root"
		sed -i "1i export PATH := $NEWEST_TOOLS/path:\$(PATH)" "$headers/Makefile"
	fi
	ln -sfn "$headers" build
}

# fetch_bootable SUITE: with that kernel's own xilinx_dma, which Debian leaves out.
fetch_bootable() {
	local source

	fetch_headers "$1" arm64 linux-{image,headers}-arm64
	find root/boot "root/lib/modules/$release" -maxdepth 1 -name 'vmlinuz*' -type f \
		-exec mv {} Image \;

	source=linux-source-$(cut -d. -f1,2 <<<"$release")
	apt_unpack deb "$source"
	mkdir -p dma
	tar -xf "deb/usr/src/$source.tar.xz" -C dma --strip-components=3 --no-same-owner \
		--occurrence "$source"/drivers/dma/{dmaengine.h,xilinx/xilinx_dma.c}
	echo 'obj-m := xilinx_dma.o' >dma/xilinx/Kbuild
	make -C build "M=$PWD/dma/xilinx" ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-
	install -Dm644 -t "root/lib/modules/$release/extra" dma/xilinx/xilinx_dma.ko
	depmod -b root "$release"
	rm -rf deb
}

# other_kernel NAME FUNCTION SUITE [ARG...]: publishes KERNEL_NAME.
other_kernel() {
	local name=$1 key dir
	shift

	key=$(key_of "$TOP/scripts/steps/other-kernels.sh")
	mkdir -p "$CACHE/other-kernels-apt"
	if [ "$2" = "$NEWEST_SUITE" ]; then
		install_packages patchelf
		NEWEST_TOOLS=$CACHE/newest-tools-$key
		step "fetch the newest kernel's compilers" "$NEWEST_TOOLS" unpack_newest_tools
	fi
	dir=$CACHE/kernel-${name//_/-}-$key
	step "fetch the ${name//_/ } kernel" "$dir" "$@"
	publish "KERNEL_${name^^}" "$dir"
}

need_oldest_kernel() {
	other_kernel oldest fetch_bootable bookworm
}

need_newest_kernel() {
	other_kernel newest fetch_bootable "$NEWEST_SUITE"
}

need_other_headers() {
	other_kernel oldest_x86 fetch_headers bookworm amd64 linux-headers-amd64
	other_kernel stock_x86 fetch_headers bookworm amd64 linux-headers-6.12-amd64
	other_kernel newest_x86 fetch_headers "$NEWEST_SUITE" amd64 linux-headers-amd64
	other_kernel stock_arm fetch_headers bookworm armhf linux-headers-6.12-armmp
}
