"""Planting bugs in the top level of every core that is elaborated."""

from circsense_hw.gateware.top import Top


def plant(monkeypatch, bug):
    """`bug(top, m, core)` adds statements to the top module, which override those before them."""
    elaborate = Top.elaborate

    def faulty(top, platform):
        m = elaborate(top, platform)
        bug(top, m, m.submodules.core)
        return m

    monkeypatch.setattr(Top, "elaborate", faulty)


def no_tlast(top, m, core):
    m.d.comb += top.m_axis_tlast.eq(0)
