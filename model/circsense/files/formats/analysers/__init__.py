"""Tables with a row for each clock: exports of Vivado's ILA and SignalTap, and testbenches' logs.

`heading` recognises one, `probes` describes its columns, and `streams` finds the valid and ready
that belong to a data column. `export` then picks out the transfers, and `samples` makes a signal.
"""
