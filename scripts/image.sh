#!/usr/bin/env bash
# Writes a container image in the format of `docker save`, without a Docker engine. It needs Debian or a system like it.
# The image has the program, and this system's glibc, shell, basic commands and root certificates, which workflows need.
# Usage: image.sh ARCHIVE VERSION IMAGE, where `make dist` wrote ARCHIVE.
set -euo pipefail
umask 022

readonly archive=$1 version=$2 image=$3
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
readonly root=$stage/root

mkdir -p "$root"/{usr/{local,bin,lib,lib64},dev,proc,sys,home,etc}
mkdir -m 1777 "$root/tmp"
for folder in bin lib lib64; do ln -s "usr/$folder" "$root/$folder"; done
tar --extract --file "$archive" --directory "$root/usr/local" --strip-components 1
echo 'root:x:0:0::/tmp:/bin/sh' >"$root/etc/passwd"
echo 'root:x:0:' >"$root/etc/group"

take() { # FILE PACKAGE
	install -D "$1" "$root$1"
	install -D -m 644 "/usr/share/doc/$2/copyright" "$root/usr/share/doc/$2/copyright"
}

package_of() { # FILE
	local file
	file=$(realpath "$1")
	{ dpkg-query --search "$file" 2>/dev/null || dpkg-query --search "${file#/usr}"; } | tail -n 1 | cut -d: -f1
}

commands=(/usr/bin/{bash,cat,env,ls,mkdir,rm,touch})
libraries=$(ldd "${commands[@]}" "$root"/usr/local/{bin/thetacut,lib/thetacut/*} | grep -oP '\s\K/(usr/)?lib\S+' | sort -u)
for file in "${commands[@]}" $libraries; do
	take "$file" "$(package_of "$file")"
done
ln -s bash "$root/usr/bin/sh"
take /etc/ssl/certs/ca-certificates.crt ca-certificates
cp -RL /usr/share/common-licenses "$root/usr/share/"

tar --create --sort=name --owner=0 --group=0 --numeric-owner --directory "$root" --file "$stage/layer.tar" .
digest=$(sha256sum <"$stage/layer.tar" | cut -d' ' -f1)
cat >"$stage/config.json" <<JSON
{"architecture": "$(go env GOARCH)", "os": "linux", "config": {"Env": ["PATH=/usr/local/bin:/usr/bin"], "Cmd": ["thetacut"]},
 "rootfs": {"type": "layers", "diff_ids": ["sha256:$digest"]}}
JSON
echo "[{\"Config\": \"config.json\", \"RepoTags\": [\"thetacut:$version\"], \"Layers\": [\"layer.tar\"]}]" >"$stage/manifest.json"
tar --create --owner=0 --group=0 --directory "$stage" --file "$image" manifest.json config.json layer.tar
