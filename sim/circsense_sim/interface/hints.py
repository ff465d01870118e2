"""Telling the user how a sampler is probably meant to be connected."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from circsense import InputError
from circsense.common.wording import counted, listed
from circsense.design.words import bus_bits

from ..rtl.ports import MEMBER, Pin, TopLevel
from .description import VALID_LIKE, Interface
from .framing import Framing
from .options import ROLES, InterfaceOptions
from .roles import assign_roles, plain, port_names

_MAX_LISTED = 40
_NARROWEST_SAMPLE = 4  # for a guess, where the width of a sample is not known
_READY_LIKE = re.compile(r"ready|rdy")
# For each of our one-bit ports, what its name may look like. The first match wins.
_LOOKALIKES = [
    ("rst_n", re.compile(r"^n_?(res|rst|clr)|(res|reset|rst|clr|clear)_?[nb]$")),
    ("rst", re.compile(r"res(et)?$|rst|clr|clear")),
    ("s_axis_tvalid", VALID_LIKE),
    ("s_axis_tready", _READY_LIKE),
    ("s_axis_tfirst", re.compile(r"start|first|so[fp]|sync|go$|load")),
    ("s_axis_tlast", re.compile(r"last|eo[fp]")),
    ("m_axis_tvalid", VALID_LIKE),
    ("m_axis_tready", _READY_LIKE),
    ("m_axis_tdone", re.compile(r"done|finish|first|so[fp]|sync")),
    ("m_axis_tlast", re.compile(r"last|eo[fp]")),
]


def describe_ports(top: TopLevel) -> str:
    """List a top level's ports with their widths."""
    lines = []
    for name in port_names(top.pins):
        pins = [pin for pin in top.pins if pin.port == name]
        size = counted(pins[0].width, "bit")
        size = f"{len(pins)} × {size}" if len(pins) > 1 else size
        lines.append(f"    {pins[0].direction:6} {name} ({size})")
    if len(lines) > _MAX_LISTED:
        lines[_MAX_LISTED:] = [f"    and {len(lines) - _MAX_LISTED} more"]
    return "\n".join(["  Its ports are:", *lines]) if lines else "  It has no ports."


def likely_command(
    top: TopLevel, given: InterfaceOptions, framing: Framing, command: Sequence[str]
) -> str:
    """Guess the flags from the ports' names and widths, and return the whole command."""
    for ours, theirs in given.ports.items():  # drop any --port that names no port
        try:
            assign_roles(top, InterfaceOptions(ports={ours: theirs}))
        except InputError:
            given = replace(given, ports={k: v for k, v in given.ports.items() if k != ours})
    known = assign_roles(top, given)
    taken = {*known.ties, *(pin for pins in known.pins.values() for pin in pins)}
    guessed = _guess_ports(top, [pin for pin in top.pins if pin not in taken], set(known.pins))
    pins = {**known.pins, **guessed}
    if not {"s_axis_tdata", "m_axis_tdata"} <= pins.keys():
        return "  Name its data ports with --port s_axis_tdata=NAME and --port m_axis_tdata=NAME."
    bits = framing.sample_bits
    samples = given.samples_per_transfer or _packed(
        pins["s_axis_tdata"], framing.frame_samples, bits
    )
    words = given.words_per_transfer or _packed_words(pins["m_axis_tdata"], framing, samples or 1)
    whole_in = max(samples or 1, len(pins["s_axis_tdata"])) == framing.frame_samples
    period, latency = given.sample_period, given.latency
    if whole_in and "s_axis_tfirst" in guessed and "s_axis_tvalid" not in pins:
        guessed["s_axis_tvalid"] = guessed.pop("s_axis_tfirst")
        if "s_axis_tready" not in pins:  # allow time for one addition a clock
            period = period or framing.frame_samples * framing.words + 8
    if latency is None and not {"m_axis_tvalid", "m_axis_tdone"} & pins.keys():
        latency = 1 if "clk" in pins else 0
    ports = {ours: tuple(port_names(guessed[ours])) for ours in ROLES if ours in guessed}
    options = replace(
        given,
        ports={**given.ports, **ports},
        samples_per_transfer=samples,
        words_per_transfer=words,
        sample_period=period,
        latency=latency,
    )
    unsure = ", with its own number of register stages as --latency" if latency else ""
    line = shlex.join([*command, *options.flags()])
    return f"  This command seems the most likely{unsure}:\n    {line}"


def _guess_ports(top: TopLevel, free: list[Pin], known: set[str]) -> dict[str, tuple[Pin, ...]]:
    guessed: dict[str, tuple[Pin, ...]] = {}

    def candidates(ours: str) -> list[Pin]:
        taken = {pin for pins in guessed.values() for pin in pins}
        return [pin for pin in free if pin.direction in (ROLES[ours], MEMBER) and pin not in taken]

    for ours, pattern in _LOOKALIKES:
        has_reset = ours.startswith("rst") and {"rst", "rst_n"} & (known | guessed.keys())
        alike = [pin for pin in candidates(ours) if pin.width == 1 and pattern.search(plain(pin))]
        if alike and ours not in known and not has_reset:
            guessed[ours] = (alike[0],)
    if "clk" not in known:
        flags = [pin for pin in candidates("clk") if pin.width == 1] if top.edges else []
        if clocks := [pin for pin in flags if pin.name in top.edges] or flags:
            guessed["clk"] = (clocks[0],)
    for ours in ("s_axis_tdata", "m_axis_tdata"):
        # Ports such as x0, x1 and x2 are one list. The data is the list with the most bits.
        lists = defaultdict(list)
        for pin in candidates(ours):
            lists[re.sub(r"\d+", "", pin.port)].append(pin)
        if lists and ours not in known:
            widest = max(lists.values(), key=lambda pins: sum(pin.width for pin in pins))
            guessed[ours] = tuple(sorted(widest, key=_numbers_in_name))
    return guessed


def _numbers_in_name(pin: Pin) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", pin.port)]


def _packed(
    pins: Sequence[Pin], in_frame: int, bits: int | None, likely: int | None = None
) -> int | None:
    """Guess how many items one port carries, if it seems to be more than one.

    That is a whole frame, or else `likely`, or else as many as fill the port with `bits` each.
    """
    width, least = pins[0].width, bits or _NARROWEST_SAMPLE
    counts = [in_frame, likely or 1] if bits or width > 32 else []
    if bits:
        counts += [width // pitch for pitch in (bits, bus_bits(bits)) if width % pitch == 0]
    for count in counts if len(pins) == 1 else []:
        if count > 1 and width % count == 0 and in_frame % count == 0 and width // count >= least:
            return count
    return None


def _packed_words(pins: Sequence[Pin], framing: Framing, samples: int) -> int | None:
    if samples == 1 and pins[0].width <= 32:  # a single word often has a port of 32 bits
        return None
    bits = framing.sample_bits and framing.sample_bits + 1
    return _packed(pins, framing.frame_words, bits, samples)


def own_port_names(interface: Interface, failure: str) -> list[str]:
    """Say what the sampler calls the stream ports that a failure names."""
    named = [ours for ours in interface.roles.pins if "axis" in ours and ours in failure]
    return [
        f"{ours} is its {interface.name(ours)}" for ours in named if interface.name(ours) != ours
    ]


def connection_hints(interface: Interface) -> list[str]:
    """Name each guess about the connection that may be what a failure is due to."""
    options, contract, hints = interface.options, interface.contract, []
    if spare := [f"{name}=0" for name in port_names(interface.roles.spare)]:
        hints.append(
            f"it ran with {listed(spare, 'and')}, which no flag names; "
            "--tie NAME=VALUE holds an input at another value, and --port OURS=THEIRS connects it"
        )
    if contract.free_running:
        hints.append(
            "it has no input valid, so it was fed from the first clock on; "
            "--port s_axis_tvalid=NAME or --port s_axis_tfirst=NAME names one"
        )
    if not contract.can_refuse and interface.has("clk"):
        hints.append(
            f"it has no s_axis_tready, so it was fed {interface.pace}; "
            "--sample-period slows that, and --port s_axis_tready=NAME names a ready"
        )
    if options.latency is not None:
        hints.append(
            f"its words were read {counted(options.latency, 'rising edge')} after the one that "
            "took the last input; --latency must count its register stages"
        )
    framing, pins = interface.framing, interface.roles.pins
    samples = _packed(pins["s_axis_tdata"], framing.frame_samples, framing.sample_bits)
    if samples and len(interface.sample_fields) == 1:
        hints.append(
            f"{interface.name('s_axis_tdata')} has room for {samples} samples; if it takes "
            f"them at once, give --samples-per-transfer {samples}"
        )
    words = _packed_words(pins["m_axis_tdata"], framing, len(interface.sample_fields))
    if words and len(interface.word_fields) == 1:
        hints.append(
            f"{interface.name('m_axis_tdata')} has room for {words} words; if it gives them at "
            f"once, give --words-per-transfer {words}"
        )
    return hints
