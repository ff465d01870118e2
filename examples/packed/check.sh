#!/bin/sh
# Reads the matrix off walsh8.v and proves the sampler, with flags alone and no wrapper.
# Run it from any folder, with `circsense` on the PATH.
set -eu
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
set -- --rtl "$(dirname "$0")/walsh8.v" --top walsh8 --tie forward=1 \
    --port s_axis_tdata=frame --port s_axis_tvalid=start --samples-per-transfer 8 \
    --port m_axis_tdata=spectrum --port m_axis_tdone=done --words-per-transfer 8 \
    --sample-period 4

circsense extract "$@" --rows 8 --columns 8 -o "$work/phi.csv"
cat "$work/phi.csv"
circsense generate "$work/phi.csv" -o "$work/design"
circsense check "$work/design" "$@" --formal
