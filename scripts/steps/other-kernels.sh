# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The other kernels that are supported, all Debian's. Those for arm64 can boot
# the board; the rest are headers only.

NEWEST_SUITE=trixie-backports
# For the helper programs in its headers
NEWEST_LIBRARIES=(libdw1t64 libelf1t64 libssl3t64 libxxhash0)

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

	apt_open "${NEWEST_SUITE%-backports}"
	mapfile -t packages < <(apt_needs . gcc-14-{aarch64,x86-64}-linux-gnu \
		"${NEWEST_LIBRARIES[@]}" | grep -Ev '^lib(.|hwa|ub)san')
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

# fetch_headers SUITE ARCH PACKAGE...
fetch_headers() {
	unpack_kernel "$@"
	if [ "$1" = "$NEWEST_SUITE" ] && [ -n "${NEWEST_TOOLS-}" ]; then
		adopt_programs root/usr/lib/linux-kbuild-* "$NEWEST_TOOLS/root"
		sed -i "1i export PATH := $NEWEST_TOOLS/path:\$(PATH)" build/Makefile
	fi
}

# fetch_bootable SUITE: with the DMA driver from that kernel's own source.
fetch_bootable() {
	local source

	fetch_headers "$1" arm64 linux-{image,headers}-arm64
	source=linux-source-$(basename root/lib/modules/* | cut -d. -f1,2)
	apt_unpack deb "$source"
	tar -xf "deb/usr/src/$source.tar.xz" -C deb --no-same-owner \
		--occurrence "${DMA_DRIVER[@]/#/$source/}"
	make_bootable "deb/$source"
	rm -rf deb
}

# other_kernel NAME FUNCTION SUITE [ARG...]: publishes KERNEL_NAME.
other_kernel() {
	local name=$1 key dir
	shift

	key=$(key_of "$TOP"/scripts/{steps/other-kernels,lib/kernel}.sh)
	if [ "$2" = "$NEWEST_SUITE" ] && host_is "${NEWEST_SUITE%-backports}"; then
		install_packages "${NEWEST_LIBRARIES[@]}"
	elif [ "$2" = "$NEWEST_SUITE" ]; then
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
