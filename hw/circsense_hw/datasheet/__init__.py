"""A core's HTML datasheet.

`api.report` gathers the stored results (`evidence`) and tries the user's signal (`trial`). `page`
then fills the templates from `summary`, `link`, `waveform`, `theory` and `plots`.
"""

from .api import Report, report

__all__ = ["Report", "report"]
