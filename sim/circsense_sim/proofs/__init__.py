"""Proofs about a Verilog file: that its words are y = Φx, and that it keeps the stream rules.

A sampler is linear, and its control does not depend on the samples. So we can simulate it with the
samples left as variables, and read the matrix off its output. Take this accumulator, on the clock
at which it receives the third sample, x[2]:

    always @(posedge clk) if (take) sum <= sum + (minus ? -x : x);

1. `netlist`: Yosys reads the Verilog, and we reduce its cells to a few kinds. The line becomes a
   subtracter for -x, an adder, two multiplexers and a register.
2. `machine`: the netlist is compiled to a Python function that runs one clock. `take` and `minus`
   come from counters, so they are plain integers, and each multiplexer simply picks a side.
3. `symbolic`: the input port holds the *form* x[2] in place of a number. If `sum` held the form
   x[0] + x[1] and `minus` is 1, the adder gives x[0] + x[1] - x[2]. A form knows its least and its
   greatest value, so we also know whether the sum can overflow its register.
4. `product`: when the sum leaves as word t, a scoreboard compares its form with row t of Φ. If all
   words match, the verdict is "proved", for every input. If one differs, we look for samples that
   show the difference. The verdict is "refuted" once a simulator confirms them, and "not proved"
   if there are none.

That covers every input under one schedule of gaps, stalls and resets. `schedules` then explores all
other schedules, and `streams` proves the stream rules of samplers that are too large for that.
`prover` takes these steps in order, so start reading there.
"""
