# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian's Linux source: the debug kernel, xilinx_dma, checkpatch and schemas.

unpack_linux_source() {
	apt_open bookworm arm64
	apt_unpack deb linux-source-6.12
	mkdir -p linux
	xz -dc -T0 deb/usr/src/linux-source-6.12.tar.xz |
		tar -x -C linux --strip-components=1 --no-same-owner
	rm -rf deb
}

need_linux_source() {
	local dir
	dir=$CACHE/linux-source-$(key_of "$TOP/scripts/steps/linux-source.sh")

	step "fetch the Linux source" "$dir" unpack_linux_source
	publish LINUX_SOURCE "$dir/linux"
}
