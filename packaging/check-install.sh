#!/usr/bin/env bash
# Installs pancolex from a `cargo package` archive and from the git URL of this checkout's HEAD,
# and runs each binary outside the checkout.
#
# It builds in the dev profile and in the checkout's target directory, so only pancolex itself is
# compiled again, and without optimisation.
set -euo pipefail

project=$(dirname "$(dirname "$(realpath "$0")")")
target=$(realpath -m "${CARGO_TARGET_DIR:-$project/target}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# Incremental data for these one-off builds would only fill the target directory.
export CARGO_INCREMENTAL=0

install_and_run() {
    local name=$1
    shift
    cargo install --quiet --debug --locked --target-dir "$target" --root "$work/$name" \
        --config profile.dev.package.pancolex.opt-level=0 "$@"
    local pancolex=$work/$name/bin/pancolex
    "$pancolex" --quiet build example.gfa -o "$name.colex"
    "$pancolex" --quiet verify "$name.colex"
    "$pancolex" --quiet index "$name.colex" -o "$name.cxi"
    "$pancolex" --quiet count "$name.cxi" -q - <<< GATTACA | grep -qx $'GATTACA\t1'
    echo "installed from the $name: $("$pancolex" --version)"
}

cargo package --quiet --no-verify --allow-dirty --locked \
    --manifest-path "$project/Cargo.toml" --target-dir "$work"
tar -xzf package/pancolex-*.crate
cp pancolex-*/test-data/example.gfa .

install_and_run archive --path pancolex-*/
install_and_run repository --git "file://$project" pancolex
cmp archive.colex repository.colex
