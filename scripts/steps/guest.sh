# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What this checkout adds to the guest: its programs, and /lib/modules for the
# kernel of the step $BOARD_KERNEL-kernel, or on 32-bit arm $BOARD_KERNEL-kernel-arm.
# Each is an archive for the initramfs.

# checksums SOURCE...: a checksum for each file in these parts of the checkout,
# leaving out what a plain "make" builds there.
checksums() {
	(cd "$TOP" && { find "$@" -type f ! -name '.*' ! -name '*.mod.c' ! -name '*.o' \
		! -name '*.ko' ! -name '*.mod' ! -name '*.order' ! -name '*.pyc' \
		-exec sha1sum {} + 2>/dev/null || true; } | LC_ALL=C sort -k 2)
}

sources_key() {
	checksums "$@" | sha1sum | cut -c1-12
}

# mirror SOURCE...: make source/ a copy of them, touching only the files that differ.
mirror() {
	local wanted had to=$PWD/source

	mkdir -p "$to"
	wanted=$(checksums "$@")
	had=$(TOP=$to checksums "$@")
	files_only_in "$had" "$wanted" | (cd "$to" && xargs -rd '\n' rm -f)
	files_only_in "$wanted" "$had" | (cd "$TOP" && xargs -rd '\n' cp --parents -t "$to")
}

files_only_in() {
	LC_ALL=C comm -23 <(LC_ALL=C sort <<<"$1") <(LC_ALL=C sort <<<"$2") | cut -c43- | sed '/^$/d'
}

build_archive() {
	local function=$1 out=$2
	shift 2

	export CCACHE_DIR=$CACHE/ccache CCACHE_MAXSIZE=1G
	export CCACHE_SLOPPINESS=include_file_mtime,include_file_ctime
	rm -rf files "$out.sums"
	mirror "$@"
	# Of the copy, since the checkout may be edited meanwhile.
	TOP=$PWD/source checksums "$@" >sums
	"$function"
	(cd files && find . | cpio --quiet -o -H newc -R 0:0) >"$out.new"
	# A board may be reading the old one.
	mv "$out.new" "$out.cpio"
	cp sums "$out.sums"
}

# archive TITLE NAME FUNCTION SOURCE...: pack the files/ that FUNCTION builds from
# source/ as build/board/NAME.cpio, unless the sources are as they were. All
# checkouts build in the one folder, so that they share its objects.
archive() {
	local title=$1 dir=$CACHE/work-$2 out=$TOP/build/board/$2 function=$3 listed
	shift 3

	set -- scripts/steps/guest.sh "$@"
	listed=$(checksums "$@")
	[ "$listed" != "$(cat "$out.sums" 2>/dev/null)" ] || return 0
	mkdir -p "$dir" "${out%/*}"
	(
		flock 9
		[ "$listed" != "$(cat "$out.sums" 2>/dev/null)" ] || exit 0
		cd "$dir" || exit
		timed "$title" "$out.log" build_archive "$function" "$out" "$@"
	) 9>"$dir.lock"
}

build_programs() {
	make -C source/tests/board -k "-j$JOBS" "O=$PWD" "SYSROOT=$GUEST_ROOT/tree" \
		"TRIPLET=$USER_TRIPLET" guest
}

need_guest_programs() {
	local name

	need_root
	name=programs-${GUEST_ROOT##*-}
	archive "build the guest's programs" "$name" build_programs \
		tools python include tests/system/guest drivers/hwmon/dmd \
		drivers/gpu/drm/{panel,dmd/{engine,sequence,slice}} \
		tests/board/{Makefile,letter.h,map.h,boardctl}
	publish GUEST_PROGRAMS "$TOP/build/board/$name.cpio"
}

# kernel_modules NAME...: their files and those that they need, in loading order.
kernel_modules() {
	{ modprobe -d "$KERNEL/root" -S "$release" -C /dev/null -qa --show-depends "$@" || true; } |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }'
}

# Unpacking a module and checking its signature take the emulator longer than loading it.
copy_module() {
	local name=${1##*/}

	name=${name%.xz}
	if [ ! "stripped/$name" -nt "$1" ]; then
		xz -dcf "$1" >unpacked.ko
		"$KERNEL_TRIPLET-objcopy" --strip-debug -R .BTF -R .BTF.base unpacked.ko \
			"stripped/$name.new"
		mv "stripped/$name.new" "stripped/$name"
	fi
	ln -f "stripped/$name" "$modules/$name"
	echo "/lib/modules/$release/$name"
}

build_modules() {
	local release modules ours wanted file root=(of_pmem nd_pmem crc32c_generic ext2)

	[ "$KERNEL_ARCH" != arm ] || root=(overlay)
	make -C "$KERNEL/build" "M=$PWD/source" -k "-j$JOBS" "ARCH=$KERNEL_ARCH" KCFLAGS=-g0 \
		"CROSS_COMPILE=$KERNEL_TRIPLET-" "CC=ccache $KERNEL_TRIPLET-gcc" modules
	mapfile -t ours < <(sed 's/\.k\?o$/.ko/; s|^\([^/]\)|source/\1|' source/modules.order)
	read -ra wanted <<<"$(list_file "$TOP/tests/board/modules.list") \
		$(modinfo -F depends "${ours[@]}" | tr ',\n' '  ')"

	release=$(basename "$KERNEL"/root/lib/modules/*)
	modules=files/lib/modules/$release
	mkdir -p "$modules" stripped
	for file in $(kernel_modules "${root[@]}" virtio_mmio 9pnet_virtio 9p); do
		copy_module "$file"
	done >files/lib/modules/early
	for file in $(kernel_modules "${wanted[@]}") "${ours[@]}"; do
		copy_module "$file"
	done
	basename -s .ko "${ours[@]}" | sed 's/^/blacklist /' >files/lib/modules/not-ours.conf
	cp "$KERNEL/root/lib/modules/$release"/modules.{builtin,builtin.modinfo} "$modules"
	: >"$modules/modules.order"
	depmod -b files "$release"
}

need_board_modules() {
	local name=${BOARD_KERNEL:-stock} suffix='' variable

	choose_cpu
	[ "$KERNEL_ARCH" != arm ] || suffix=_arm
	[ "$(type -t "need_${name}_kernel$suffix")" = function ] ||
		die "there is no kernel '$name'${suffix:+ for arm}; there are:" \
			"$(compgen -A function need_ | sed -n "s/^need_\(.*\)_kernel$suffix$/\1/p" | xargs)"
	"need_${name}_kernel$suffix"
	variable=KERNEL_${name^^}${suffix^^}
	publish KERNEL "${!variable}"
	archive "build the modules for the $name kernel" "${KERNEL##*/}" build_modules \
		Kbuild drivers include tests/kunit tests/board/modules.list
	publish GUEST_MODULES "$TOP/build/board/${KERNEL##*/}.cpio"
}
