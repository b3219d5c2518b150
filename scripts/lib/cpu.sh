# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash

# What the guest's kernel and its programs are built for. BOARD_CPU is arm64, arm, or
# compat for 32-bit programs under the 64-bit kernel.
# shellcheck disable=SC2034 # the steps use these
choose_cpu() {
	KERNEL_ARCH=arm64 KERNEL_TRIPLET=aarch64-linux-gnu
	USER_ARCH=armhf USER_TRIPLET=arm-linux-gnueabihf
	case ${BOARD_CPU:-arm64} in
	arm64) USER_ARCH=arm64 USER_TRIPLET=$KERNEL_TRIPLET ;;
	arm) KERNEL_ARCH=arm KERNEL_TRIPLET=$USER_TRIPLET ;;
	compat) ;;
	*) die "there is no CPU '$BOARD_CPU'; there are: arm64 arm compat" ;;
	esac
	[ $USER_ARCH = arm64 ] || install_packages "gcc-$USER_TRIPLET" libc6-dev-armhf-cross
}
