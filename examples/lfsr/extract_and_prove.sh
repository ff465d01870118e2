#!/bin/sh
# Reads the matrix off lfsr_sampler.v, shows what it guarantees, and proves the sampler. It then
# takes a bit off the accumulators, which no random frame would show, and has that refuted.
# Run it from any folder, with `circsense` on the PATH.
set -eu
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
set -- --rtl "$(dirname "$0")/lfsr_sampler.v" --top lfsr_sampler \
    --port s_axis_tdata=adc --port s_axis_tvalid=adc_strobe \
    --port m_axis_tdata=sum --port m_axis_tvalid=sum_strobe

circsense extract "$@" --rows 16 --columns 64 --unsigned -o "$work/phi.npy"
circsense analyze "$work/phi.npy"
circsense generate "$work/phi.npy" --input-bits 10 --unsigned -o "$work/design"
circsense check "$work/design" "$@" --formal

if circsense check "$work/design" "$@" --formal --parameter SUM_BITS=15; then
    echo "The planted overflow was missed." >&2
    exit 1
fi
echo "The planted overflow was refuted."
