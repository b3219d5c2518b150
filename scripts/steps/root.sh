# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The guest's root: Debian's packages for $BOARD_CPU, unpacked but never configured.
# It is kept as a tree to cross-build against, and as an image to boot.

guest_packages() {
	sed 's/#.*//' "$TOP"/tests/board/guest/*.list | xargs -n 1 | LC_ALL=C sort -u
}

# The packages of these plugins depend on every codec. The plugins themselves do not.
add_gstreamer_plugins() {
	local dir=usr/lib/$USER_TRIPLET/gstreamer-1.0

	apt_unpack plugins gstreamer1.0-plugins-{base,bad}
	mv "plugins/$dir"/libgst{kms,rawparse,videoconvertscale,videotestsrc}.so "tree/$dir"
	rm -rf plugins
}

configure_python() {
	local lib=tree/usr/lib name

	for name in blas lapack; do
		ln -sfn "$name/lib$name.so.3" "$lib/$USER_TRIPLET/lib$name.so.3"
	done
	find "$lib/python3/dist-packages/numpy" -name tests -prune -exec rm -r {} +
	# The emulator would compile each module at its first import, in every boot.
	name=$(readlink tree/usr/bin/python3)
	if [ -x "/usr/bin/$name" ]; then
		"/usr/bin/$name" -m compileall -q -j "$JOBS" -s tree -p / \
			-x 'distutils|f2py|lib2to3|pkg_resources|sitecustomize' "$lib"/python3*
	fi
}

build_root() {
	local wanted packages link applet

	mapfile -t wanted < <(guest_packages)
	apt_open bookworm "$USER_ARCH"
	# Left out: Perl, initramfs tools, and OpenGL drivers for GPUs that the board lacks.
	mapfile -t packages < <(apt_needs . "${wanted[@]}" |
		grep -Ev '^((lib)?(perl|llvm|z3|klibc)|initramfs|libgl1-mesa-dri|adwaita|cpp)')
	rm -rf tree root.img
	apt_unpack tree "${packages[@]}"
	add_gstreamer_plugins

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
	configure_python
	# There is no ld.so.cache to name /usr/local/lib, which holds the checkout's library.
	ln -sfn ../local/lib/libdmd.so.1 tree/usr/lib/libdmd.so.1

	# A cross-linker would follow an absolute link out of the tree.
	find "tree/usr/lib/$USER_TRIPLET" -maxdepth 1 -lname '/*' | while read -r link; do
		ln -sfnr "tree$(readlink "$link")" "$link"
	done

	# The size of a pmem region must be a multiple of 2 MiB.
	mke2fs -q -t ext2 -b 4096 -d tree root.img \
		"$((($(du -sm tree | cut -f1) / 16 + 6) * 16))M"
}

need_root() {
	local dir

	choose_cpu
	dir=$CACHE/root-$(key_of "$TOP/scripts/steps/root.sh" "$(guest_packages)" "$USER_ARCH")
	step "fetch the guest's root for $USER_ARCH" "$dir" build_root
	publish GUEST_ROOT "$dir"
}
