# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The guest's root: Debian arm64 packages, unpacked but never configured. It
# is kept as a tree to cross-build against, and as an image to boot.

guest_packages() {
	sed 's/#.*//' "$TOP"/tests/board/guest/*.list | xargs -n 1 | LC_ALL=C sort -u
}

build_root() {
	local wanted packages link applet

	mapfile -t wanted < <(guest_packages)
	apt_open bookworm arm64
	# Left out: interpreters, and OpenGL drivers for GPUs that the board lacks.
	mapfile -t packages < <(apt_needs . "${wanted[@]}" |
		grep -Ev '^((lib)?(perl|python|llvm|z3)|libgl1-mesa-dri|adwaita|cpp)')
	rm -rf tree root.img
	apt_unpack tree "${packages[@]}"

	# What the packages' scripts would have done.
	mkdir -p tree/{dev,proc,sys,run,tmp,root,share,var/log,var/lib/xkb,usr/lib/modules}
	ln -sfn ../run tree/var/run
	ln -sfn ../proc/self/mounts tree/etc/mtab
	ln -sfn bash tree/usr/bin/sh
	printf '%s\n' root:x:0:0::/root:/bin/bash nobody:x:65534:65534::/:/bin/false \
		>tree/etc/passwd
	printf '%s\n' root:x:0: tty:x:5: video:x:44: input:x:101: render:x:102: \
		nogroup:x:65534: >tree/etc/group
	for applet in awk cmp devmem diff find gzip hexdump killall pidof ps tar usleep vi \
		which xargs; do
		[ -e "tree/usr/bin/$applet" ] || ln -sfn busybox "tree/usr/bin/$applet"
	done

	# A cross-linker would follow an absolute link out of the tree.
	find tree/usr/lib/aarch64-linux-gnu -maxdepth 1 -lname '/*' | while read -r link; do
		ln -sfnr "tree$(readlink "$link")" "$link"
	done

	# The size of a pmem region must be a multiple of 2 MiB.
	mke2fs -q -t ext2 -b 4096 -d tree root.img \
		"$((($(du -sm tree | cut -f1) / 16 + 6) * 16))M"
}

need_root() {
	local dir
	dir=$CACHE/root-$(key_of "$TOP/scripts/steps/root.sh" "$(guest_packages)")

	step "fetch the guest's root" "$dir" build_root
	publish GUEST_ROOT "$dir"
}
