"""Checking a sampler in a simulator.

`replay` holds a generated core to its cycle model, clock by clock. `rtl_bench` checks anyone's
sampler, whose timing is its own, with the `testbench` that the prover also uses to try out
counterexamples. `soak` runs either kind for many thousands of frames in native code, and
`scoreboard` is for the user's own cocotb benches. Modules named `cocotb_*` run inside a simulator.
"""
