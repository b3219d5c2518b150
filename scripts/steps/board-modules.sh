# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The guest's /lib/modules, for the kernel that the step $BOARD_KERNEL-kernel makes.

MODULE_SOURCES=(Kbuild drivers include tests/kunit)

# link_sources DIR: kbuild writes beside its sources, so each kernel gets links to them.
link_sources() {
	local source file

	mkdir -p "$1/tests"
	find "$1" -xtype l -delete
	for source in "${MODULE_SOURCES[@]}"; do
		[ -e "$TOP/$source" ] || continue
		# What a plain "make" has left in the checkout stays out.
		(cd "$TOP" && find "$source" -type f ! -name '.*' ! -name '*.mod.c' \
			! -name '*.o' ! -name '*.ko' ! -name '*.mod' ! -name '*.order') |
			while read -r file; do
				[ ! -L "$1/$file" ] || continue
				mkdir -p "$1/${file%"${file##*/}"}"
				ln -s "$TOP/$file" "$1/$file"
			done
	done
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
		aarch64-linux-gnu-objcopy --strip-debug -R .BTF -R .BTF.base unpacked.ko \
			"stripped/$name.new"
		mv "stripped/$name.new" "stripped/$name"
	fi
	ln -f "stripped/$name" "$modules/$name"
	echo "/lib/modules/$release/$name"
}

build_modules() {
	local release modules ours wanted file

	link_sources source
	make -C "$KERNEL/build" "M=$PWD/source" "-j$JOBS" ARCH=arm64 \
		CROSS_COMPILE=aarch64-linux-gnu- modules
	mapfile -t ours < <(sed 's/\.k\?o$/.ko/; s|^\([^/]\)|source/\1|' source/modules.order)
	read -ra wanted <<<"$(list_file "$TOP/tests/board/modules.list") \
		$(modinfo -F depends "${ours[@]}" | tr ',\n' '  ')"

	release=$(basename "$KERNEL"/root/lib/modules/*)
	modules=files/lib/modules/$release
	rm -rf files
	mkdir -p "$modules" stripped
	for file in $(kernel_modules of_pmem nd_pmem crc32c_generic ext2 virtio_mmio \
		9pnet_virtio 9p); do
		copy_module "$file"
	done >files/lib/modules/early
	for file in $(kernel_modules "${wanted[@]}") "${ours[@]}"; do
		copy_module "$file"
	done
	basename -s .ko "${ours[@]}" | sed 's/^/blacklist /' >files/lib/modules/not-ours.conf
	cp "$KERNEL/root/lib/modules/$release"/modules.{builtin,builtin.modinfo} "$modules"
	: >"$modules/modules.order"
	depmod -b files "$release"
	pack
}

need_board_modules() {
	local name=${BOARD_KERNEL:-stock} variable

	[ "$(type -t "need_${name}_kernel")" = function ] || die "there is no kernel '$name';" \
		"there are: $(compgen -A function need_ | sed -n 's/^need_\(.*\)_kernel$/\1/p' | xargs)"
	"need_${name}_kernel"
	variable=KERNEL_${name^^}
	publish KERNEL "${!variable}"
	rebuild "build the modules for the $name kernel" "${KERNEL##*/}" build_modules \
		"${BASH_SOURCE[0]}" "$TOP/tests/board/modules.list" "${MODULE_SOURCES[@]/#/$TOP/}"
	publish GUEST_MODULES "$TOP/build/board/${KERNEL##*/}/files.cpio"
}
