"""One description of how a sampler is connected, which the benches, the prover and `extract` share.

`options` are the user's flags, and `roles` matches them and the usual spellings to the top level's
ports. The result is an `Interface`. It yields three things, and no tool needs to know more:

- a `harness`: a Verilog top level with our AXI4-Stream port names, which has the sampler inside;
- the fields of the two data buses, which say where each sample and each word lies;
- a `Contract`, which says what traffic the sampler must bear.

`hints` and `triggers` tell the user how to go on when the ports are not found or a check fails.
"""
