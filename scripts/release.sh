#!/usr/bin/env bash
# Packs orbcheck for this machine's platform, with its manual, man pages, completions and cluster scripts.
#
# usage: scripts/release.sh [OUTPUT_DIR]
# ORBCHECK names a binary to pack. Without it, one is built.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
output=${1:-$root/target/dist}

if [[ -z ${ORBCHECK:-} ]]; then
  cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
  ORBCHECK=$root/target/release/orbcheck
fi
version=$("$ORBCHECK" --version)
name=orbcheck-${version##* }-$(uname -m)-$(uname -s | tr '[:upper:]' '[:lower:]')

mkdir -p "$output"
work=$(mktemp -d "$output/.orbcheck-XXXXXX")
trap 'rm -rf "$work"' EXIT
top=$work/$name
mkdir -p "$top"/{bin,share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/orbcheck,orbcheck}}

install -m 755 "$ORBCHECK" "$top/bin/orbcheck"
"$ORBCHECK" man "$top/share/man/man1"
"$ORBCHECK" completions bash >"$top/share/bash-completion/completions/orbcheck"
"$ORBCHECK" completions zsh >"$top/share/zsh/site-functions/_orbcheck"
"$ORBCHECK" completions fish >"$top/share/fish/vendor_completions.d/orbcheck.fish"
cp -r "$root"/{*.md,LICENSE-*,docs} "$top/share/doc/orbcheck"
cp "$root"/scripts/check-{parallel,slurm}.sh "$top/share/orbcheck"

tar -C "$work" -czf "$work/$name.tar.gz" "$name"
mv "$work/$name.tar.gz" "$output"
(cd "$output" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$output/$name.tar.gz"
