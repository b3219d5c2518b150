# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Cached, resumable set-up steps. The caller sets TOP to the checkout.

# shellcheck disable=SC2034 # the steps use it
CACHE=${DMD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/dmd-drm}
JOBS=${JOBS:-$(nproc)}
PATH=$PATH:/usr/sbin:/sbin

die() {
	echo "error: $*" >&2
	exit 1
}

# key_of ITEM...: a short hash. Files and folders count by content, anything
# else by its text, so that every checkout of one commit shares a key.
key_of() {
	local item

	for item; do
		if [ "${item#"$TOP"/}" != "$item" ]; then
			find "$item" -type f ! -name '*.pyc' -print0 |
				LC_ALL=C sort -z | xargs -0r cat
		else
			echo "$item"
		fi
	done | sha256sum | cut -c1-12
}

# timed TITLE LOG COMMAND...: one line with the time taken, or the log's name.
timed() {
	local title=$1 log=$2 start=$SECONDS status
	shift 2

	mkdir -p "$(dirname "$log")"
	echo "  ...   $title" >&2
	# Not in an "if" or "||": bash would ignore errexit inside the command.
	set +e
	(set -e; "$@") >"$log" 2>&1 </dev/null
	status=$?
	set -e
	if [ $status != 0 ]; then
		tail -n 20 "$log" >&2
		die "$title failed; the log is $log"
	fi
	printf '%5d s %s\n' $((SECONDS - start)) "$title" >&2
}

# step TITLE DIR FUNCTION [ARG...]: run FUNCTION in DIR unless it has finished
# there before. DIR outlives an interruption, so FUNCTION must be able to
# carry on from whatever it left.
step() {
	local title=$1 dir=$2
	shift 2

	[ ! -e "$dir/.done" ] || return 0
	mkdir -p "$dir"
	(
		flock 9
		[ ! -e "$dir/.done" ] || exit 0
		cd "$dir"
		timed "$title" "$dir.log" "$@"
		touch .done
	) 9>"$dir.lock"
}
