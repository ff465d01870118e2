"""The rules for the name of a Verilog module, and the keywords of Verilog and VHDL."""

import re

from ..common.errors import InputError

_MAX_LENGTH = 64

# The keywords of IEEE 1364-2005 and IEEE 1800-2017, since a core may be read as either language.
# The last line holds further words that Icarus and Verilator reserve.
_VERILOG = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
default defparam design disable dist do edge else end endcase endchecker endclass endclocking
endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram
endproperty endsequence endspecify endtable endtask enum event eventually expect export extends
extern final first_match for force foreach forever fork forkjoin function generate genvar global
highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include
initial inout input inside instance int integer interconnect interface intersect join join_any
join_none large let liblist library local localparam logic longint macromodule matches medium
modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or
output package packed parameter pmos posedge primitive priority program property protected pull0
pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence
rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0
rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct
super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union
unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order
wand weak weak0 weak1 while wildcard wire with within wor xnor xor
TOP bool mailbox process semaphore std wone wreal
"""
VERILOG_KEYWORDS = frozenset(_VERILOG.split())
_VHDL = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin
block body buffer bus case component configuration constant context cover default disconnect downto
else elsif end entity exit fairness file for force function generate generic group guarded if impure
in inertial inherit inout is label library linkage literal loop map mod nand new next nor not null
of on open or others out package parameter port postponed procedure process property protected pure
range record register reject release rem report restrict restrict_guarantee return rol ror select
sequence severity shared signal sla sll sra srl strong subtype then to transport type unaffected
units until use variable vmode vprop vunit wait when while with xnor xor
"""
VHDL_KEYWORDS = frozenset(_VHDL.split())
_PORT = re.compile(r"clk|rst|rst_n|[sm]_axis_t(data|valid|ready|last|user)")


def require_module_name(name: object, option: str = "--name") -> str:
    """Return `name` if it is a plain identifier, and neither a keyword nor a port's name."""
    text = str(name)
    suggestion = re.sub(r"[^A-Za-z0-9_]+", "_", text)[:_MAX_LENGTH].strip("_") or "sampler"
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text):
        cause = "is not a Verilog identifier (letters, digits and _, not starting with a digit)"
        suggestion = f"core_{suggestion}"[:_MAX_LENGTH] if suggestion[0].isdigit() else suggestion
    elif len(text) > _MAX_LENGTH:
        cause = f"is longer than {_MAX_LENGTH} characters"
    elif text in VERILOG_KEYWORDS:
        cause = "is a Verilog or SystemVerilog keyword"
    elif _PORT.fullmatch(text):
        cause = "is the name of a port"
    else:
        return text
    if suggestion in VERILOG_KEYWORDS or _PORT.fullmatch(suggestion):
        suggestion += "_core"
    raise InputError(f"{option} {text[:80]!r} {cause}; try {suggestion}")
