# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Builds for the install suite. Each is incremental, so a warning has to be an
# error, or the next run would not see it.

MODULE_FILES=(Makefile Kbuild drivers include scripts/install.mk)

# For 32-bit arm, with the variables of Yocto's module class. The source must stay as it is.
install_modules() {
	local where=("KDIR=$HEADERS/build" "DESTDIR=$PWD/files")
	# A kernel with UBSAN has GCC name its headers in full, whatever the prefix map says.
	local hidden=$PWD

	if [ "$TRIPLET" = arm-linux-gnueabihf ]; then
		hidden=$CACHE
		where=("KERNEL_SRC=$HEADERS/build" "O=$HEADERS/build" DEPMOD=echo
			"MODLIB=$PWD/files/lib/modules/$(basename "$HEADERS"/root/lib/modules/*)")
	fi
	touch started
	CROSS_COMPILE=$TRIPLET- make -C source -k "-j$JOBS" "OUT=$PWD/out" "${where[@]}" \
		"CC=ccache $TRIPLET-gcc -ffile-prefix-map=$CACHE=" 'KCFLAGS=-g0 -Werror' \
		${MODPOST:+"MODPOST=$MODPOST"} modules_install 2>&1 | tee output
	[ -z "$(find source -newer started)" ] || die "the build wrote to its source"
	if grep -rlF --include='*.ko' "$hidden" out; then
		die "these modules contain a path of this machine"
	fi
	# These two are about Debian's headers, not about the modules.
	if grep -i 'warning:' output | grep -v "missing 'System.map'\|pahole version"; then
		die "the build has warnings"
	fi
}

# Debian's 64-bit modpost takes a 32-bit kernel's device tables for 64-bit ones.
build_arm_modpost() {
	make -C "$LINUX_SOURCE" "O=$PWD" "-j$JOBS" ARCH=arm "CROSS_COMPILE=$TRIPLET-" \
		allnoconfig prepare0
}

# "make install" for the kernel HEADERS, with the compiler TRIPLET.
need_installed_modules() {
	local name=install-${HEADERS##*/} dir

	if [ "$TRIPLET" = arm-linux-gnueabihf ]; then
		need_linux_source
		dir=$CACHE/modpost-arm-$(key_of "$LINUX_SOURCE")
		step "build modpost for 32-bit arm" "$dir" build_arm_modpost
		MODPOST=$dir/scripts/mod/modpost
	fi
	archive "build the modules for ${HEADERS##*/}" "$name" install_modules "${MODULE_FILES[@]}"
	publish INSTALLED_MODULES "$TOP/build/board/$name.cpio"
}

# Unpacked, not installed: on the host it would hook into every kernel upgrade.
unpack_dkms() {
	apt_open bookworm
	apt_unpack root dkms
}

need_dkms() {
	step "fetch DKMS" "$CACHE/dkms" unpack_dkms
	publish DKMS "$CACHE/dkms"
}

# DKMS runs on the host, since a compiler in the emulator would take half an hour.
build_packages() {
	local release version

	export CROSS_COMPILE=aarch64-linux-gnu-
	SYSROOT=$GUEST_ROOT/tree DEB_DIR=$PWD/files source/scripts/deb

	rm -rf unpacked dkms
	mkdir -p dkms path
	dpkg-deb -x files/dmd-drm-dkms_*.deb unpacked
	release=$(basename "$KERNEL_STOCK"/root/lib/modules/*)
	version=$(dpkg-deb -f files/dmd-drm-dkms_*.deb Version)
	ln -sf "$(command -v "${CROSS_COMPILE}strip")" path/strip
	ln -sf "$(command -v ccache)" "path/${CROSS_COMPILE}gcc"
	PATH=$PWD/path:$PATH KCFLAGS=-g0 "$DKMS/root/usr/sbin/dkms" build "dmd-drm/$version" \
		-k "$release/aarch64" -j "$JOBS" --kernelsourcedir "$KERNEL_STOCK/build" \
		--sourcetree "$PWD/unpacked/usr/src" --dkmstree "$PWD/dkms"
	cp "dkms/dmd-drm/$version/$release/aarch64/module"/*.ko files
}

# "make deb" for the guest, and the modules that DKMS makes of it.
need_guest_debs() {
	need_root
	need_stock_kernel
	need_dkms
	archive "build the packages" "debs-${KERNEL_STOCK##*-}-${GUEST_ROOT##*-}" build_packages \
		Kbuild drivers dt-bindings include packaging python tools \
		scripts/{deb,lib,steps/other-builds.sh}
	publish GUEST_DEBS "$TOP/build/board/debs-${KERNEL_STOCK##*-}-${GUEST_ROOT##*-}.cpio"
}

# The least that the drivers need, so that a missing "select" or "depends on" shows.
build_in_tree() {
	local make=(make -C linux "O=$PWD/build" "-j$JOBS" ARCH=arm64 KCFLAGS=-Werror
		CROSS_COMPILE=aarch64-linux-gnu- 'CC=ccache aarch64-linux-gnu-gcc')
	local dirs=(drivers/hwmon/dmd/ drivers/gpu/drm/panel/ drivers/gpu/drm/dmd/)

	# Links, so that the shared source stays as it is.
	if [ ! -e linked ]; then
		rm -rf linux
		cp -rs "$LINUX_SOURCE" linux
		touch linked
	fi
	source/scripts/add-to-kernel linux
	{
		printf 'CONFIG_%s=y\n' MODULES DRM DMADEVICES PL330_DMA GPIOLIB HWMON I2C \
			REGULATOR THERMAL THERMAL_OF BACKLIGHT_CLASS_DEVICE
		printf "CONFIG_%s=$IN_TREE\\n" SENSORS_DMD DRM_PANEL_TI_DMD DRM_DMD
	} >wanted.config
	"${make[@]}" "KCONFIG_ALLCONFIG=$PWD/wanted.config" allnoconfig
	"${make[@]}" vmlinux modules

	mkdir files
	cp build/.config files/config
	find "${dirs[@]/#/build/}" -name '*.o' -exec aarch64-linux-gnu-nm {} + >files/symbols
}

# The drivers inside the Linux source; IN_TREE is y or m.
need_in_tree() {
	local name

	need_linux_source
	name=in-tree-$IN_TREE-$(key_of "$LINUX_SOURCE")
	archive "build inside the kernel's tree ($IN_TREE)" "$name" build_in_tree \
		drivers include dt-bindings scripts/{add-to-kernel,lib,steps/other-builds.sh}
	publish IN_TREE_BUILD "$TOP/build/board/$name.cpio"
}
