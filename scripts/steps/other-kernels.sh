# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The other kernels that are supported, all Debian's. Those for arm64 can boot
# the board; the rest are headers only.

NEWEST_SUITE=trixie-backports
# Raise this once "make test ONLY=install" has passed with a newer one.
NEWEST_RELEASE=7.3.8+deb13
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

# fetch_bootable SUITE [RELEASE-]: with the DMA driver from that kernel's own source.
fetch_bootable() {
	local release source version

	fetch_headers "$1" arm64 linux-{image,headers}-"${2-}arm64"
	release=$(basename root/lib/modules/* -arm64)
	source=linux-source-$(cut -d. -f1,2 <<<"$release")
	version=$(apt-cache "${APT_OPTIONS[@]}" show --no-all-versions \
		"linux-headers-$release-common" | sed -n 's/^Version: //p')
	apt_unpack deb "$source=$version"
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

# Backports keep a kernel for some months only. The file "pinned" is empty once it has gone.
find_pinned_kernel() {
	local arch found=$NEWEST_RELEASE-

	for arch in arm64 amd64; do
		apt_open "$NEWEST_SUITE" $arch
		apt_get install --simulate -t "$NEWEST_SUITE" \
			linux-{image,headers}-"$NEWEST_RELEASE-$arch" || found=
	done
	echo -n "$found" >pinned
}

need_newest_pin() {
	local dir
	dir=$CACHE/newest-pin-$(key_of "$TOP/scripts/steps/other-kernels.sh")

	step "look for Linux $NEWEST_RELEASE" "$dir" find_pinned_kernel
	publish NEWEST_PIN "$dir/pinned"
}

need_newest_kernel() {
	need_newest_pin
	other_kernel newest fetch_bootable "$NEWEST_SUITE" "$(<"$NEWEST_PIN")"
}

need_newest_headers() {
	need_newest_pin
	other_kernel newest_x86 fetch_headers "$NEWEST_SUITE" amd64 \
		"linux-headers-$(<"$NEWEST_PIN")amd64"
}

need_other_headers() {
	other_kernel oldest_x86 fetch_headers bookworm amd64 linux-headers-amd64
	other_kernel stock_x86 fetch_headers bookworm amd64 linux-headers-6.12-amd64
	other_kernel stock_arm fetch_headers bookworm armhf linux-headers-6.12-armmp
}
