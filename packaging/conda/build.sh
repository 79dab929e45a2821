#!/usr/bin/env bash
set -euo pipefail

cargo install --locked --no-track --root "$PREFIX" --path .

# The crates are linked statically, so their licences ship with the binary.
cargo vendor --quiet --locked --respect-source-config crates > /dev/null
mkdir third-party-licenses
find crates -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) \
    -exec cp --parents -t third-party-licenses {} +

cd "$PREFIX"
mkdir -p share/bash-completion/completions share/zsh/site-functions share/fish/vendor_completions.d
bin/pancolex completions bash > share/bash-completion/completions/pancolex
bin/pancolex completions zsh > share/zsh/site-functions/_pancolex
bin/pancolex completions fish > share/fish/vendor_completions.d/pancolex.fish
bin/pancolex man -o share/man/man1
