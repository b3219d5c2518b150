# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# OpenSSH's server, for tests/harness/sshd.py. It is only unpacked, since installing it would
# start a service that lets people log in to this machine.

fetch_sshd() {
	apt_open "$1"
	apt_unpack root openssh-server
}

need_sshd() {
	local suite=bookworm

	! host_is trixie || suite=trixie
	install_lists "$TOP/scripts/packages/ssh.list"
	step "fetch sshd" "$CACHE/sshd-$suite" fetch_sshd $suite
	publish SSHD_ROOT "$CACHE/sshd-$suite/root"
}
