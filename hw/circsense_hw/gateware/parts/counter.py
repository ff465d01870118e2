"""A modulo counter with a registered flag for its last value."""

from amaranth import Module, Mux
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits


class Counter(Component):
    """Counts up to `length` − 1, and then goes back to `restart`. A reset sets it to `start`.

    Members:
        step: count on this clock.
        value: the count.
        last: `value` is `length` − 1. It is a register, so it adds nothing to a critical path.
    """

    def __init__(self, length: int, *, start: int = 0, restart: int = 0) -> None:
        assert restart < max(length - 1, 1), "`last` cannot be high on two steps in a row"
        self._length, self._restart = length, restart
        super().__init__(
            {
                "step": In(1),
                "value": Out(index_bits(length), init=start),
                "last": Out(1, init=start == length - 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        following = self.value + 1
        if self._restart or self._length != 1 << len(self.value):
            following = Mux(self.last, self._restart, following)
        # `last` must rise after the value length − 2. No smaller value has all the ones of that
        # number, so it is enough to test those bits.
        ones = max(self._length - 2, 0)
        nearly = (self.value & ones) == ones if ones else 1
        with m.If(self.step):
            m.d.sync += [
                self.value.eq(following),
                self.last.eq(1 if self._length == 1 else nearly & ~self.last),
            ]
        return m


def counter(m: Module, name: str, length: int, step: object) -> Counter:
    """Add a `Counter` to `m` that counts while `step` is high."""
    m.submodules[f"{name}_counter"] = component = Counter(length)
    m.d.comb += component.step.eq(step)
    return component
