"""A sampler's interface: its ports, where the samples and words lie on them, and its contract."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from circsense import InputError
from circsense.common.wording import counted, listed
from circsense.design.words import bus_bits
from circsense.stimulus.contract import WAKE_CLOCKS, Contract
from circsense.stimulus.source import Field, InputBus

from ..rtl.ports import TopLevel
from .framing import Framing, WordFields
from .options import Assumption, InterfaceOptions
from .roles import PortsNotFound, Roles, plain, port_names

POWER_UP_CLOCKS = 4
VALID_LIKE = re.compile(r"valid|vld|strobe|(^|_)(stb|dv)$")


@dataclass(frozen=True)
class Interface:
    """Making one checks that the ports, the flags and the frames fit together."""

    top: TopLevel
    roles: Roles
    options: InterfaceOptions
    framing: Framing

    def __post_init__(self) -> None:
        self._require_ports()
        self._require_timing()
        self.require_sample_bits(self.framing.sample_bits or 1)
        self._require_side_ports()

    def has(self, ours: str) -> bool:
        return ours in self.roles.pins

    def width(self, ours: str) -> int:
        """Return the bits in all pins of a port, or 0 if the sampler lacks it."""
        return sum(pin.width for pin in self.roles.pins.get(ours, ()))

    def name(self, ours: str) -> str:
        """Return what the sampler calls one of our ports."""
        return ",".join(port_names(self.roles.pins.get(ours, ()))) or ours

    @property
    def has_reset(self) -> bool:
        return self.has("rst") or self.has("rst_n")

    @property
    def latency(self) -> int | None:
        """The value of `--latency`, which is 0 for a sampler with no clock and no output valid."""
        timed = self.has("clk") or self.has("m_axis_tvalid") or self.has("m_axis_tdone")
        return 0 if self.options.latency is None and not timed else self.options.latency

    @cached_property
    def sample_fields(self) -> list[Field]:
        """The fields of `s_axis_tdata`, the earliest first."""
        framing, width = self.framing, self.width("s_axis_tdata")
        count, one_port = (
            self.options.samples_per_transfer,
            len(self.roles.pins["s_axis_tdata"]) == 1,
        )
        if one_port and count in (None, framing.lanes) and framing.sample_bits:
            # Like our own cores, it may have each lane in whole bytes, with no padding on the last.
            pitch = bus_bits(framing.sample_bits)
            last = pitch * (framing.lanes - 1)
            if width >= last + framing.sample_bits and (count is None or width % count):
                fields = [Field(offset, pitch) for offset in range(0, last, pitch)]
                fields.append(Field(last, width - last))
                return fields[::-1] if self.options.msb_first else fields
            count = framing.lanes
        return self._fields("s_axis_tdata", count, "sample", framing.frame_samples)

    @cached_property
    def word_fields(self) -> list[WordFields]:
        """The fields of each word in an output transfer, the earliest first."""
        framing = self.framing
        data = self._fields(
            "m_axis_tdata", self.options.words_per_transfer, "word", framing.frame_words
        )
        count, user_bits = len(data), self.width("m_axis_tuser")
        users: list[Field | None] = [None] * count
        if framing.scale_bits:
            users = [Field(0, user_bits)] * count
        elif framing.flags_saturation and user_bits and user_bits % count == 0:
            users = list(self._fields("m_axis_tuser", count, "flag", framing.frame_words))
        lasts: list[Field | None] = [None] * count
        if self.has("m_axis_tlast"):
            lasts[-1] = Field(0, 1)
        # A transfer with words of several channels has no one channel number.
        numbered = framing.channel_bits and framing.words % count == 0
        channel = Field(0, self.width("m_axis_tid")) if numbered else None
        return [WordFields(*fields, channel) for fields in zip(data, lasts, users, strict=True)]

    def input_bus(self, sample_bits: int) -> InputBus:
        return InputBus(
            fields=self.sample_fields,
            sample_bits=sample_bits,
            sign_extended=Assumption.SIGN_EXTENDED in self.options.assume,
            held=Assumption.HELD_INPUT in self.options.assume,
        )

    @cached_property
    def contract(self) -> Contract:
        assume, can_refuse = self.options.assume, self.has("s_axis_tready")
        free_running = not (self.has("s_axis_tvalid") or self.has("s_axis_tfirst"))
        stallable = self.has("m_axis_tready") and self.has("m_axis_tvalid")
        return Contract(
            transfers=self.framing.frame_samples // len(self.sample_fields),
            beats=self.framing.frame_words // len(self.word_fields),
            can_refuse=can_refuse,
            can_stall=stallable and Assumption.NO_STALLS not in assume,
            has_reset=self.has_reset,
            period=1 if can_refuse else self.options.sample_period or self.framing.period,
            no_gaps=Assumption.NO_GAPS in assume or not self.has("s_axis_tvalid"),
            free_running=free_running,
            reset_each_frame=Assumption.RESET_EACH_FRAME in assume,
            # Such a sampler takes its first transfer on the very first edge.
            power_up_clocks=0 if free_running and not self.has_reset else POWER_UP_CLOCKS,
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Every tie and assumption that a result rests on."""
        ties = [f"{name}={value}" for name, value in self.options.ties.items()]
        tied_arrays = {pin.port for pin in self.roles.ties}
        spare = [pin.name if pin.port in tied_arrays else pin.port for pin in self.roles.spare]
        ties += [f"{name}=0" for name in dict.fromkeys(spare)]
        assumed = [name.value for name in Assumption if name in self.options.assume]
        clocks = ["one-clock"] if len(self.clocks) > 1 else []
        return (*ties, *assumed, *clocks, *self._allowances)

    @property
    def _allowances(self) -> dict[str, str]:
        """What a sampler is spared because it has no `s_axis_tready`, by name and in words."""
        contract, spared = self.contract, {}
        if not contract.can_refuse and self.has_reset and not contract.free_running:
            spared["idle-after-reset"] = f"{WAKE_CLOCKS} idle clocks after a reset"
        if not contract.can_refuse and contract.can_stall:
            spared["stalls-between-frames"] = "stalls only between frames"
        return spared

    @property
    def clocks(self) -> list[str]:
        return port_names(self.roles.pins.get("clk", ()))

    @property
    def pace(self) -> str:
        period = self.contract.period
        return "on every clock" if period == 1 else f"every {period} clocks"

    @property
    def conditions(self) -> str:
        """The assumptions and the limits on the traffic, as a line of a result. It may be empty."""
        contract = self.contract
        parts = [self._allowances.get(name, name) for name in self.assumptions]
        if contract.free_running:
            parts.append(f"a transfer {self.pace} from the start")
        elif not self.has("s_axis_tvalid"):
            parts.append(f"a transfer {self.pace} within a frame")
        elif contract.period > 1:
            parts.append(f"at least {contract.period} clocks between transfers")
        if not self.has_reset and self.has("clk"):
            parts.append("no reset, so a start from its initial values")
        return f"assuming {'; '.join(parts)}" if parts else ""

    def require_sample_bits(self, bits: int) -> None:
        narrowest = min(field.width for field in self.sample_fields)
        if narrowest < bits:
            each = "each field of " if len(self.sample_fields) > 1 else ""
            raise InputError(
                f"there are {counted(narrowest, 'bit')} in {each}{self.name('s_axis_tdata')} of "
                f"{self.top.name}, not the {bits} that a sample needs; give the sampler's own "
                "--input-bits"
            )

    def _fields(self, ours: str, count: int | None, item: str, in_frame: int) -> list[Field]:
        """Cut a port into `count` equal fields, or a list of ports into one field each."""
        widths = [pin.width for pin in self.roles.pins[ours]]
        flag, name = f"--{item}s-per-transfer {count}", f"{self.name(ours)} of {self.top.name}"
        is_list = len(widths) > 1
        if is_list:
            if count not in (None, len(widths)):
                raise InputError(
                    f"{flag} does not match the {len(widths)} items of {name}; leave it out"
                )
            flag = f"{name} has {len(widths)} items, which"
        else:
            count = count or 1
            if widths[0] % count:
                raise InputError(
                    f"{flag} does not divide the {widths[0]} bits of {name} into equal fields; "
                    f"give the number of {item}s that it carries"
                )
            widths = [widths[0] // count] * count
        if in_frame % len(widths):
            raise InputError(
                f"{flag} does not divide the {counted(in_frame, item)} of a frame; a frame must "
                "be a whole number of transfers"
            )
        fields = list(map(Field, accumulate(widths, initial=0), widths))
        return fields[::-1] if self.options.msb_first and not is_list else fields

    def _require_ports(self) -> None:
        missing = [ours for ours in ("s_axis_tdata", "m_axis_tdata") if not self.has(ours)]
        flags = [pin for pin in self.roles.spare if pin.width == 1]
        # Without these a sampler is combinational or free-running, unless they are just misnamed.
        if not self.has("clk") and self.top.edges and flags:
            missing.insert(0, "clk")
        started = self.has("s_axis_tvalid") or self.has("s_axis_tfirst")
        if not started and any(VALID_LIKE.search(plain(pin)) for pin in flags):
            missing.append("s_axis_tvalid")
        marked = self.has("m_axis_tvalid") or self.has("m_axis_tdone")
        if not marked and self.options.latency is None and (self.has("clk") or "clk" in missing):
            missing.append("m_axis_tvalid")
        if missing:
            raise PortsNotFound(f"{self.top.name} has no port {listed(missing)}")

    def _require_timing(self) -> None:
        top = self.top.name
        for ours in ("m_axis_tvalid", "m_axis_tdone"):
            if self.options.latency is not None and self.has(ours):
                raise InputError(
                    f"--latency is for a sampler with no output valid, but {top} has "
                    f"{self.name(ours)}; leave the flag out"
                )
        if Assumption.RESET_EACH_FRAME in self.options.assume and not self.has_reset:
            raise InputError(
                f"--assume reset-each-frame needs a reset, and {top} has none; name it with "
                "--port rst=NAME, or rst_n=NAME if it is active low"
            )

    def _require_side_ports(self) -> None:
        framing, count = self.framing, len(self.word_fields)
        if framing.scale_bits and framing.words % count:
            raise InputError(
                f"each channel has its own shift, so the {count} words of a transfer must divide "
                f"the {framing.words} of a channel; check a design without --adaptive"
            )
        needed = [("m_axis_tuser", framing.scale_bits, "the shift and the level")]
        if self.word_fields[0].id is not None:
            needed.append(("m_axis_tid", framing.channel_bits, "the channel"))
        for ours, bits, meaning in needed:
            if bits and not self.has(ours):
                raise InputError(
                    f"{self.top.name} has no port {ours}, for {meaning}; name its own with "
                    f"--port {ours}=NAME"
                )
            if self.width(ours) < bits:
                raise InputError(
                    f"{self.top.name} has {counted(self.width(ours), 'bit')} in {self.name(ours)}, "
                    f"not the {bits} it needs for {meaning}"
                )
