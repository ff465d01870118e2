"""An iCEBreaker that samples an ECG and sends its packets over its USB UART.

The board has no ADC, so a ROM plays the ECG. To use a real one, replace `Player`; docs/adc.md has
recipes for that.
"""

import pywt
from amaranth import Cat, ClockDomain, Module, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from circsense_hw import Sampler
from link import BAUD, CLOCK_HZ, DESIGN, SAMPLE_HZ


class Player(wiring.Component):
    """Offers the next of `samples` every `period` clocks, and starts again after the last."""

    def __init__(self, samples: list[int], period: int) -> None:
        self._samples, self._period = samples, period
        super().__init__({"o": Out(stream.Signature(signed(DESIGN.input_bits)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        samples = self._samples
        m.submodules.rom = rom = Memory(shape=self.o.p.shape(), depth=len(samples), init=samples)
        port = rom.read_port()
        timer = Signal(range(self._period))
        m.d.comb += self.o.payload.eq(port.data)
        m.d.sync += timer.eq(timer + 1)
        with m.If(timer == self._period - 1):
            m.d.sync += [timer.eq(0), self.o.valid.eq(1)]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [self.o.valid.eq(0), port.addr.eq(port.addr + 1)]
            with m.If(port.addr == len(samples) - 1):
                m.d.sync += port.addr.eq(0)
        return m


class Transmitter(wiring.Component):
    """Sends each byte with 8 data bits, no parity and one stop bit."""

    def __init__(self, packets: stream.Signature, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"i": In(packets), "tx": Out(1, init=1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line = Cat(0, self.i.payload.data, 1)
        bits = Signal(len(line))  # those still to send; it is zero once the stop bit has left
        timer = Signal(range(self._divisor))
        m.d.sync += timer.eq(timer + 1)
        with m.If(timer == self._divisor - 1):
            m.d.sync += [timer.eq(0), self.tx.eq(bits[0] | ~bits.any()), bits.eq(bits >> 1)]
        m.d.comb += self.i.ready.eq(~bits.any())
        with m.If(self.i.valid & self.i.ready):
            m.d.sync += bits.eq(line)
        return m


class Board(wiring.Component):
    """The ports are the pins of constraints/icebreaker.pcf. The LED changes with every packet."""

    clk: In(1)
    button_n: In(1, init=1)
    tx: Out(1)
    led_n: Out(1)

    def __init__(self, *, period: int = CLOCK_HZ // SAMPLE_HZ, divisor: int = CLOCK_HZ // BAUD):
        self._period, self._divisor = period, divisor
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.boot = boot = ClockDomain(reset_less=True)
        m.domains.sync = sync = ClockDomain()
        m.d.comb += [boot.clk.eq(self.clk), sync.clk.eq(self.clk)]
        m.submodules.button = FFSynchronizer(~self.button_n, sync.rst, o_domain="boot", init=1)

        m.submodules.player = player = Player(pywt.data.ecg().tolist(), self._period)
        m.submodules.sampler = sampler = Sampler(DESIGN)
        m.submodules.uart = uart = Transmitter(sampler.o.signature, self._divisor)
        wiring.connect(m, player.o, sampler.i)
        wiring.connect(m, sampler.o, uart.i)
        m.d.comb += self.tx.eq(uart.tx)
        with m.If(sampler.o.valid & sampler.o.ready & sampler.o.payload.last):
            m.d.sync += self.led_n.eq(~self.led_n)
        return m
