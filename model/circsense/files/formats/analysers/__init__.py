"""Exports of on-chip logic analysers: Vivado's ILA and Quartus's SignalTap."""
