# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The virtual board: QEMU with the model in it, and what this checkout adds to
# the guest. The latter is built in build/board, and packed for the initramfs.

make_board() {
	make -C "$TOP/tests/board" "-j$JOBS" "$@"
}

link_board() {
	make_board "O=$PWD" "QEMU_TREE=$QEMU_TREE" "$PWD/qemu"
}

need_board_qemu() {
	local dir

	need_qemu
	dir=$CACHE/board-$(key_of "$QEMU_TREE" \
		"$TOP"/tests/board/{Makefile,*.[ch],model,qemu})
	step "link the board into QEMU" "$dir" link_board
	publish BOARD_QEMU "$dir/qemu"
}

# rebuild TITLE NAME FUNCTION INPUT...: run FUNCTION in build/board/NAME, which
# it finds as it left it, if an input has changed since it last finished there.
rebuild() {
	local title=$1 dir=$TOP/build/board/$2 function=$3 input inputs=() key
	shift 3

	for input; do
		[ ! -e "$input" ] || inputs+=("$input")
	done
	key=$(key_of "${BASH_SOURCE[0]}" "${inputs[@]}")
	mkdir -p "$dir"
	(
		flock 9
		cd "$dir" || exit
		[ "$(cat key 2>/dev/null)" != "$key" ] || exit 0
		rm -f key
		timed "$title" "$dir.log" "$function"
		echo "$key" >key
	) 9>"$dir.lock"
}

# pack: files/ as files.cpio. A board may be reading the old one.
pack() {
	(cd files && find . | cpio --quiet -o -H newc -R 0:0) >files.new
	mv files.new files.cpio
}

build_model() {
	make_board "O=$PWD" host
}

need_model() {
	need_board_packages
	rebuild "build the model" host build_model "$TOP"/tests/board/{Makefile,replay.c,model}
	publish MODEL "$TOP/build/board/host"
}

build_guest_programs() {
	make_board "O=$PWD" "SYSROOT=$GUEST_ROOT/tree" guest
	pack
}

need_guest_programs() {
	local name

	need_root
	name=programs-${GUEST_ROOT##*-}
	rebuild "build the guest's programs" "$name" build_guest_programs \
		"$TOP"/{tools,include,tests/system/guest,drivers/hwmon/dmd} \
		"$TOP"/drivers/gpu/drm/dmd/{sequence,slice} \
		"$TOP"/tests/board/{Makefile,*.h,boardctl}
	publish GUEST_PROGRAMS "$TOP/build/board/$name/files.cpio"
}

need_board() {
	need_board_packages
	# A pipeline runs its halves side by side, and Ctrl-C reaches both.
	{ need_qemu >/dev/null; } | { need_root; need_stock_kernel; } >/dev/null
	need_stock_kernel
	need_board_qemu
	need_guest_programs
}
