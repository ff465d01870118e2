#!/bin/sh
# Checks the hand-written sampler, plants a one-bit typo in a copy, and checks that.
# Run it from any folder, with `circsense` on the PATH.
set -eu
source="$(dirname "$0")/pn_sampler.v"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

circsense generate pn:m=5,rows=12 -o "$work/design"
circsense check "$work/design" --rtl "$source" --top pn_sampler

sed "s/12'b010110011111/12'b010100011111/" "$source" > "$work/typo.v"
if circsense check "$work/design" --rtl "$work/typo.v" --top pn_sampler; then
    echo "The planted bug was missed." >&2
    exit 1
fi
echo "The planted bug was found: one wrong bit, moving down a row with each column."
