#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A resin printer: see Documentation/jobs.rst.
#
# usage: printer.sh start|resume LAYERS [OPTION...]
#
# The options are those of dmdctl play. Each exposure gets a line in exposures.jsonl.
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
	place=$(dmdctl status --json | python3 -c '
import json, sys
run = json.load(sys.stdin)["heads"][0].get("last_run") or sys.exit("there is nothing to resume")
print(run["resume_from"], run["resume_lit_ns"])')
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
exec dmdctl play --from "$layer" --already-lit "$lit" --between "$move" --json "$@" \
	>>exposures.jsonl
