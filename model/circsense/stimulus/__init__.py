"""The one stimulus that every sampler is put through, in a simulator and in a proof alike.

`scenarios` says what happens: frames, gaps, stalls and resets. A `Driver` turns that into the
handshake inputs of each clock, within the sampler's `Contract`, and a `NumericSource` supplies the
samples. Whoever runs the sampler, be it a simulator or the prover, repeats one loop:

    for drive in Stimulus(...).run(driver):
        ...  # apply `drive`, and run the sampler for up to `drive.most` clocks
        driver.observe(drive, clocks, ready, valid)

For a generated core, `recording` runs that loop on the cycle model. The resulting `Vectors` hold
the expected outputs on every clock.
"""
