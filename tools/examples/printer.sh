#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A resin printer: see Documentation/jobs.rst.
#
# usage: printer.sh start|resume LAYERS [OPTION...]
#
# The options are those of dmdctl play. Each exposure gets a line in exposures.jsonl.
# If the board has several DMDs, set DEVICE to the name of the printer's.
set -eu

# Takes the stage to the height of layer $DMD_EXPOSURE. Your stage's command goes here.
# shellcheck disable=SC2016
move='echo "$DMD_EXPOSURE" >>stage.log && sleep "${MOVE_SECONDS:-8}"'

case ${1-} in
start)
	layer=0 lit=0s
	: >exposures.jsonl
	: >stage.log
	;;
resume)
	place=$(dmdctl status --json ${DEVICE:+--device "$DEVICE"} | python3 -c '
import json, sys
runs = [it["last_run"] for it in json.load(sys.stdin)["heads"] if it.get("last_run")]
if len(runs) != 1:
    sys.exit("several DMDs have played; set DEVICE" if runs else "there is nothing to resume")
print(runs[0]["resume_from"], runs[0]["resume_lit_ns"])')
	layer=${place% *} lit=${place#* }ns
	;;
*)
	echo "usage: printer.sh start|resume LAYERS [OPTION...]" >&2
	exit 2
	;;
esac
shift

# A layer that has had light has had its move, and must not be shifted.
case $lit in 0*) DMD_EXPOSURE=$layer sh -c "$move" ;; esac
exec dmdctl play --from "$layer" --already-lit "$lit" --between "$move" --json \
	${DEVICE:+--device "$DEVICE"} "$@" >>exposures.jsonl
