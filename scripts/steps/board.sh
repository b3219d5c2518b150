# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The virtual board: the model, alone and linked into QEMU.

make_board() {
	make -C "$TOP/tests/board" "-j$JOBS" "O=$PWD" "$@"
}

need_model() {
	local dir

	need_board_packages
	dir=$CACHE/model-$(sources_key tests/board/{Makefile,replay.c,model})
	step "build the model" "$dir" make_board host
	publish MODEL "$dir"
}

need_board() {
	local dir

	need_model
	if ! compgen -G "$CACHE/qemu-*/.done" >/dev/null; then
		# A pipeline runs its halves side by side, and Ctrl-C reaches both.
		{ need_qemu >/dev/null; } | {
			need_guest_programs
			need_board_modules
		} >/dev/null
	fi
	need_qemu
	dir=$CACHE/board-$(key_of "$QEMU_TREE" "$MODEL" \
		"$(sources_key tests/board/{letter.h,map.h,qemu})")
	step "link the board into QEMU" "$dir" make_board "QEMU_TREE=$QEMU_TREE" \
		"MODEL=$MODEL" "$dir/qemu"
	publish BOARD_QEMU "$dir/qemu"
	need_guest_programs
	need_board_modules
}
