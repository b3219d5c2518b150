# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian's own 6.12 kernel for arm64.

fetch_stock_kernel() {
	unpack_kernel bookworm arm64 linux-{image,headers}-6.12-arm64
	make_bootable "$LINUX_SOURCE"
}

need_stock_kernel() {
	local dir

	need_linux_source
	dir=$CACHE/kernel-stock-$(key_of "$TOP"/scripts/{steps/stock-kernel,lib/kernel}.sh \
		"$LINUX_SOURCE")
	step "fetch Debian's kernel" "$dir" fetch_stock_kernel
	publish KERNEL_STOCK "$dir"
}
