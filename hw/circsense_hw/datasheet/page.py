"""A core's datasheet as one HTML page."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from circsense.common.wording import counted
from circsense.design.ports import ports
from circsense.design.stored import StoredDesign
from circsense.planning.baselines import DESCRIPTIONS

from ..emit.render import render
from . import plots, summary, waveform
from .evidence import Evidence, ProvedClaim
from .link import packet_link
from .theory import theory
from .trial import SignalTrial

_RESET_RULE = "s_axis_tready is low during a reset"


def datasheet(stored: StoredDesign, evidence: Evidence, trial: SignalTrial | None) -> str:
    design = stored.design
    environment = Environment(
        loader=PackageLoader("circsense_hw.datasheet"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "counted": counted,
        "wrapped": waveform.wrapped,
        "with_prefix": summary.with_prefix,
    }
    return environment.get_template("datasheet.html.j2").render(
        design=design,
        version=version("circsense"),
        clock_mhz=stored.clock_mhz,
        answers=list(summary.answers(design, stored.clock_mhz, evidence)),
        stages=list(summary.stages(design)),
        evidence=evidence,
        proof_of=ProvedClaim.of,
        trial=trial,
        baseline_descriptions=DESCRIPTIONS,
        trial_pictures=plots.signal_plots(trial) if trial else [],
        ports=ports(design),
        instance=render("instance.v", design) if design.has_core else "",
        link=packet_link(design, stored.clock_mhz),
        rules=_rules(stored) if design.has_core else [],
        signals=waveform.signals(design),
        spans=waveform.one_frame(design) if design.has_core else [],
        theory=theory(design),
    )


def _rules(stored: StoredDesign) -> list[str]:
    """Return the timing rules. A core of format 1 behaves differently during a reset."""
    design = stored.design
    rules = design.timing.sentences(design.sample_period)
    if stored.format > 1:
        return rules
    startup = design.timing.startup
    after = f" It is low for {counted(startup, 'clock')} after one." if startup else ""
    older = (
        "s_axis_tready may be high during a reset in this core from an earlier release, so offer "
        f"no sample then; generating it again fixes that.{after}"
    )
    return [older if rule.startswith(_RESET_RULE) else rule for rule in rules]
