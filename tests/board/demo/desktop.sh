#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: starts Weston with a terminal, and returns once that is drawn.
set -euo pipefail

connector=$(echo /sys/class/drm/card0-*)
IFS=x read -r width _ <"$connector/modes"
cat >/tmp/weston.ini <<EOF
[core]
require-input=false
idle-time=0
[shell]
startup-animation=none
background-image=/usr/share/weston/background.png
background-type=scale
clock-format=none
[output]
name=${connector#*card0-}
scale=$((width > 1920 ? 2 : 1))
EOF

cat >/tmp/greeting <<'EOF'
#!/bin/bash
touch /tmp/opened
# A display controller takes its time, and so do a wheel and a lamp.
while grep -qx starting /sys/class/hwmon/*/supervisor/state; do sleep 0.2; done
while grep -qvxE 'none|cold|lit' /sys/class/hwmon/*/supervisor/lamp; do sleep 1; done
printf '\e[1;32m# uname -srm\e[m\n%s\n' "$(uname -srm)"
printf '\e[1;32m# sensors "dmd-*"\e[m\n'
sensors 'dmd-*'
touch /tmp/greeted
exec sleep infinity
EOF
chmod +x /tmp/greeting

wait_for() {
	for _ in {1..100}; do
		[ ! -e "$1" ] || return 0
		sleep 0.2
	done
	echo "$2 did not start" >&2
	cat /tmp/weston.log >&2
	exit 1
}

export WAYLAND_DISPLAY=wayland-1
weston --backend=drm-backend.so --use-pixman --tty=1 --config=/tmp/weston.ini \
	--socket=$WAYLAND_DISPLAY &>/tmp/weston.log &
wait_for "$XDG_RUNTIME_DIR/$WAYLAND_DISPLAY" Weston
weston-terminal --shell=/tmp/greeting --font-size=$((width > 1280 ? 22 : 14)) &>>/tmp/weston.log &
wait_for /tmp/opened "the terminal"
until [ -e /tmp/greeted ]; do sleep 0.2; done
sleep 2
