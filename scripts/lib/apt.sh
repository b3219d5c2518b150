# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Debian packages: installed on the host, or unpacked into the cache through
# a private apt state, which needs no root and leaves the host's alone.

# install_packages PACKAGE...: the only thing in the project that needs root.
install_packages() {
	local package have missing=() sudo=()

	have=$(dpkg-query -Wf ' ${db:Status-Status}:${Package} ' "$@" 2>/dev/null || true)
	for package; do
		[[ $have == *" installed:$package "* ]] || missing+=("$package")
	done
	[ ${#missing[@]} != 0 ] || return 0

	echo "Installing missing packages: ${missing[*]}" >&2
	if [ "$(id -u)" != 0 ]; then
		sudo -v || die "as root, run: apt-get install ${missing[*]}"
		sudo=(sudo)
	fi
	timed "install ${#missing[@]} packages" "$CACHE/packages.log" apt_install
}

apt_install() {
	local apt=("${sudo[@]}" env DEBIAN_FRONTEND=noninteractive
		apt-get -o DPkg::Lock::Timeout=600)

	# A third-party source that is down must not stop us; install will tell.
	"${apt[@]}" update || true
	"${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# list_file FILE: its words, without comments.
list_file() {
	sed 's/#.*//' "$1" | xargs
}

# host_is SUITE
host_is() {
	grep -qx "VERSION_CODENAME=$1" /etc/os-release
}

# host_mirror [-security]: where the host takes Debian from.
host_mirror() {
	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		awk -v want="^(bookworm|trixie|stable|oldstable)${1-}\$" \
			'$1 ~ want && !seen++ { print $2 } END { exit !seen }' ||
		die "the host's apt sources name no Debian${1-} mirror"
}

# apt_open SUITE [ARCH]: point apt_get at fresh lists, by default for the host's
# architecture. SUITE may end in -backports. All steps share the lists.
apt_open() {
	local suite=${1%-backports} arch=${2:-$(dpkg --print-architecture)}
	local dir main security sources
	local key='[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]'

	dir=$CACHE/apt/$1-$arch
	main=$(host_mirror)
	security=$(host_mirror -security)
	mkdir -p "$dir"/{lists/partial,none} "$CACHE/debs/partial"
	[ -e "$dir/status" ] || : >"$dir/status"
	sources=$(
		echo "deb $key $main $suite main"
		echo "deb-src $key $main $suite main"
		echo "deb $key $security $suite-security main"
		[ "$1" = "$suite" ] || echo "deb $key $main $1 main"
	)
	APT_OPTIONS=(-q -o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o "Dir::State=$dir" -o "Dir::State::status=$dir/status"
		-o "Dir::Cache=$dir" -o "Dir::Cache::archives=$CACHE/debs"
		-o "Dir::Etc::sourcelist=$dir/sources.list"
		-o "Dir::Etc::sourceparts=$dir/none"
		-o "Dir::Etc::preferencesparts=$dir/none"
		-o APT::Install-Recommends=false -o Acquire::Retries=3
		-o Acquire::Languages=none -o Debug::NoLocking=true
		-o "APT::Sandbox::User=$(id -un)")
	(
		flock 9
		# Left alone if it is right, since another step may be reading it.
		cmp -s - "$dir/sources.list" <<<"$sources" || echo "$sources" >"$dir/sources.list"
		apt_get update --error-on=any
	) 9>"$dir.lock"
}

apt_get() {
	apt-get "${APT_OPTIONS[@]}" "$@"
}

# apt_needs PATTERN PACKAGE...: the packages and all they depend on, as
# NAME=VERSION, where NAME matches PATTERN.
apt_needs() {
	local pattern=$1
	shift

	apt_get install --simulate "$@" |
		awk -v want="$pattern" \
			'$1 == "Inst" && $2 ~ want { print $2 "=" substr($3, 2) }'
}

# apt_unpack ROOT PACKAGE...: these alone, into a merged-/usr tree. No
# maintainer script runs, so foreign packages need no emulation.
apt_unpack() {
	local root=$1 dir files file
	shift

	for dir in bin sbin lib; do
		mkdir -p "$root/usr/$dir"
		ln -sfn "usr/$dir" "$root/$dir"
	done
	# Asked in an empty folder, since apt is silent about files it already has.
	files=$(cd "$CACHE/debs/partial" && apt_get download --print-uris "$@" |
		cut -d' ' -f2)
	(cd "$CACHE/debs" && flock . apt-get "${APT_OPTIONS[@]}" download "$@")
	for file in $files; do
		dpkg-deb --fsys-tarfile "$CACHE/debs/$file" |
			tar -x -C "$root" --keep-directory-symlink --no-same-owner \
				--exclude=./usr/share/{doc,man,locale,info}
	done
}
