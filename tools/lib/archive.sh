# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Debian's packages for any release and architecture, from the mirrors that this machine uses. apt
# gets a state of its own for each, so that nothing on the machine changes and no root is needed.

KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

# mirror LABEL: print where the machine gets the archive "Debian" or "Debian-Security".
mirror() {
	# shellcheck disable=SC2016 # for apt
	apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' "Label: $1" | sed -n 1p
}

# archive_sources SUITE ARCH: print the lines of a sources.list.
archive_sources() {
	local release=${1%-backports} options="[arch=$2 signed-by=$KEYRING]" main security

	on_debian || die "Debian's kernels can be fetched only on Debian; see tools/vm --help for others"
	[[ $(mirror Debian) ]] || refresh_package_lists
	main=$(mirror Debian) security=$(mirror Debian-Security)
	[[ $main ]] || die "apt's sources name no mirror of Debian"
	echo "deb $options $main $release main"
	[[ ! $security ]] || echo "deb $options $security $release-security main"
	[[ $1 == "$release" ]] || echo "deb $options $main $1 main"
}

# use_archive SUITE ARCH: have the functions below use this one, and bring its lists up to date.
use_archive() {
	archive=$CACHE/apt-$1-$2
	mkdir -p "$archive/lists/partial"
	(
		flock 9
		[[ ! $(find "$archive/updated" -mmin -60 2>/dev/null) ]] || exit 0
		archive_sources "$1" "$2" >"$archive/sources.list"
		cat >"$archive/conf" <<-END
			#clear APT::Update::Post-Invoke;
			#clear APT::Update::Post-Invoke-Success;
			#clear APT::Architectures;
			APT { Architecture "$2"; Architectures { "$2"; }; Default-Release "$1"; };
			APT { Install-Recommends "false"; Sandbox::User "$(id -un)"; };
			Acquire { Languages "none"; Retries "3"; };
			Dir::Etc { SourceList "$archive/sources.list"; SourceParts "/dev/null"; };
			Dir::Etc { Preferences "/dev/null"; PreferencesParts "/dev/null"; };
			Dir::State "$archive" { Lists "lists"; Status "/dev/null"; };
			Dir::Cache "$archive" { PkgCache "packages.bin"; };
		END
		# For a plain release, a default would rank it above its security updates.
		[[ $1 == *-backports ]] || echo 'APT::Default-Release "";' >>"$archive/conf"
		say "fetching the package lists of $1 for $2"
		apt-get -c "$archive/conf" update -qq --error-on=any >&2 || die "cannot fetch them"
		touch "$archive/updated"
	) 9>"$archive.lock"
}

# dependencies PACKAGE REGEX: print those that match.
dependencies() {
	apt-cache -c "$archive/conf" depends "$1" | awk '$1 ~ /Depends:/ { print $2 }' | grep -E "$2"
}

# with_dependencies PACKAGE...: print these and all that they need.
with_dependencies() {
	apt-get -c "$archive/conf" install --simulate "$@" | awk '$1 == "Inst" { print $2 }'
}

# download PACKAGE...: into the current directory.
download() {
	apt-get -c "$archive/conf" download -qq "$@" || die "cannot fetch $*"
}

# unpack DIR PACKAGE...: this leaves the .deb files in ./debs.
unpack() {
	local deb

	rm -rf debs
	mkdir debs
	(cd debs && download "${@:2}")
	for deb in debs/*.deb; do
		dpkg -x "$deb" "$1"
	done
}
