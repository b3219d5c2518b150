# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The device-tree schema tools. Debian 13 has them only in its backports, so
# there they are unpacked into the cache, and the host's apt sources stay as they are.

unpack_dt_schema() {
	local tool

	apt_open trixie-backports
	apt_unpack root dt-schema
	mkdir -p bin
	for tool in root/usr/bin/*; do
		printf '#!/bin/bash\nPYTHONPATH=%q exec %q "$@"\n' \
			"$PWD/root/usr/lib/python3/dist-packages" "$PWD/$tool" >"bin/${tool##*/}"
	done
	chmod +x bin/*
}

need_dt_schema() {
	if host_is trixie; then
		install_packages python3-{jsonschema,libfdt,rfc3987,ruamel.yaml}
		step "fetch dt-schema" "$CACHE/dt-schema" unpack_dt_schema
		publish DT_SCHEMA "$CACHE/dt-schema/bin"
	else
		install_packages dt-schema
		publish DT_SCHEMA /usr/bin
	fi
}
