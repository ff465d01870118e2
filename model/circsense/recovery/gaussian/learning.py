"""Fitting a prior to a stretch of signal."""

import warnings
from contextlib import closing
from os import PathLike
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ...common.arrays import Array
from ...common.errors import InputError, Location
from ...common.limits import MAX_CHANNELS
from ...common.progress import tracked
from ...common.wording import counted
from ...common.workers import mapped, require_jobs
from ...files.request import Channels
from ...files.signals import read_every_channel, read_signal
from .algebra import cosines
from .prior import Prior, require_prior_output

PATCH = 32
MIN_SAMPLES = 512
_SHORT = 5000  # samples; fewer than this show too few of a signal's shapes
_COMPONENTS = 32
_PATCHES_A_COMPONENT = 500
_ITERATIONS = 12
_GAIN_SPREAD = 0.1


def learn(
    signal: ArrayLike | Location,
    *,
    output: Location | None = None,
    channel: Channels = None,
    channels: int | None = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Prior:
    """A prior for `recover`, from about a minute of a signal. It is saved if there is an `output`.

    `signal` is a vector, an array of instants × channels, or a file, which the keywords of
    `circsense.files.read_signal` describe. Each channel gets its own mixture.

    >>> import pywt
    >>> learn(np.tile(pywt.data.ecg(), 5)).channels
    1
    """
    if output is not None:
        require_prior_output(output, [signal] if isinstance(signal, str | PathLike) else [])
    reading: dict[str, Any] = {"scale": scale, "dtype": dtype, "missing": missing, "baud": baud}
    if not isinstance(signal, str | PathLike):
        for name, value in {"channel": channel, "channels": channels, **reading}.items():
            if value is not None:
                raise InputError(f"{name} describes a file; give the signal as its path")
    elif channel is None and channels is None:
        signal = read_every_channel(signal, **reading)
    else:
        signal = read_signal(signal, channel=channel, channels=channels, **reading)
    columns = list(_require_signal(signal).T)
    if len(columns[0]) < _SHORT:
        warnings.warn(
            f"{len(columns[0])} samples are few to learn from; give about a minute of signal",
            stacklevel=2,
        )
    with closing(mapped(_mixture, columns, require_jobs(jobs))) as fitted:
        counter = tracked(columns, "channel", progress)
        mixtures = [mixture for _, mixture in zip(counter, fitted, strict=True)]
    weights, means, covariances = map(np.stack, zip(*mixtures, strict=True))
    prior = Prior(weights=weights, means=means, covariances=covariances)
    if output is not None:
        prior.save(output)
    return prior


def _require_signal(signal: object) -> Array:
    """Return the signal as instants × channels, if something can be learned from it."""
    try:
        values = np.asarray(signal)
    except ValueError:
        raise InputError("the channels differ in length; give instants × channels") from None
    if values.dtype.kind not in "iuf" or values.ndim not in (1, 2):
        raise InputError("the signal must be a vector, an array of instants × channels, or a file")
    if np.ma.is_masked(signal) or not np.all(np.abs(values * 1.0) <= 2.0**32):
        raise InputError("the signal has gaps, NaN or values past 32 bits; cut them out")
    table = values[:, None] if values.ndim == 1 else values
    if not 1 <= table.shape[1] <= MAX_CHANNELS:
        raise InputError(
            f"the signal has shape {values.shape}, but may have 1 to {MAX_CHANNELS} channels; give "
            "one column a channel, and join frames end to end"
        )
    if len(table) < MIN_SAMPLES:
        raise InputError(
            f"a signal of {counted(len(table), 'sample')} is too short to learn from; give at "
            f"least {MIN_SAMPLES}, and about a minute if you can"
        )
    if len(flat := np.flatnonzero(table.min(axis=0) == table.max(axis=0))):
        subject = f"channel {flat[0]}" if table.shape[1] > 1 else "the signal"
        raise InputError(f"{subject} is constant; learn from a stretch that varies")
    return table


def _mixture(samples: Array) -> tuple[Array, Array, Array]:
    """Fit one channel's patches, and return the weights, means and covariances."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    source, most = np.random.default_rng(0), _COMPONENTS * _PATCHES_A_COMPONENT
    windows = sliding_window_view(samples, PATCH)
    places = source.choice(len(windows), min(len(windows), 8 * most), replace=False)
    # Always take the patch with the steepest step. In a mostly flat signal, chance might find none.
    places[0] = min(int(np.abs(np.diff(samples * 1.0)).argmax()), len(windows) - 1)
    patches = (windows[places] - windows[places, :1] * 1.0) @ cosines(PATCH).T
    # Work in units of the signal's own size, so that its gain makes no difference.
    scale = float(np.sqrt(np.mean(patches**2)))
    patches /= scale
    # Large patches are rare and carry most of the error, so they are drawn more often.
    chances = (np.linalg.norm(patches, axis=1) + 1e-3) ** 0.3
    count = min(most, 2 * len(patches))
    drawn = patches[source.choice(len(patches), count, p=chances / chances.sum())]
    drawn *= np.exp(_GAIN_SPREAD * source.standard_normal((count, 1)))
    finest = float(np.median(patches[:, -PATCH // 4 :] ** 2))
    mixture = GaussianMixture(
        max(count // _PATCHES_A_COMPONENT, 1),
        reg_covar=max(0.3 * finest, 1e-7 * float(np.mean(drawn**2))),
        max_iter=_ITERATIONS,
        init_params="k-means++",
        random_state=0,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        mixture.fit(drawn)
    return mixture.weights_, mixture.means_ * scale, mixture.covariances_ * scale**2
