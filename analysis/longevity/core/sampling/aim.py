"""Where among a simulation's draws its high values lie.

Trial paths with chosen draws give the directions in which a value rises fastest, and each class of
paths its centre and slope. That makes the value a mixture of normal laws, whose tail tells how
many paths each class needs, and how far to shift them. No figure is taken from a trial.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import PARAMETERS, START_YEAR, Block
from longevity.core.sampling.streams import (
    Lot,
    Steered,
    Stream,
    dimension,
    draws_of,
    parts,
    unlike_places,
)
from longevity.core.sampling.tilt import PAIRS, Tilt, in_class

Measure = Callable[[Block], Floats]
"""From a block to values [..., path]."""

_BLOCK = 2 * PAIRS
_STEP = 2.0
"""The length of a trial move, in standard deviations."""
_DEGREE = 7
"""Along its rows, a stream is shifted by a polynomial of this degree."""
_NEGLIGIBLE = 1e-3
"""In a long stream, a column with a smaller share of the variance has one shift for all rows."""
_MOST_TRIALS = 1024
"""Lots are steered as far as so many trials cover their classes."""
_OWN_SLOPES = 256
"""More classes than this share one slope, and each has one trial, near the quantile."""
_BANDS = np.array([0.5, 0.3, 0.12, 0.05, 0.02, 0.008, 0.002])
_MOST_RANKED = 100_000
"""Up to so many sets of parameters are ranked by their risk, and steered in `_BANDS`."""


@dataclass(frozen=True, eq=False)
class _Trial(Steered):
    """Paths with the given normal `draws` [path, draw], and places `at` [lot, path] in the lots."""

    draws: Floats
    at: Floats

    def places(self) -> Floats:
        return self.at

    def normals(self, stream: int, rows: int) -> Floats:
        given = parts(self.streams, self.draws)[stream].swapaxes(0, 1)[:rows]
        return np.pad(given, ((0, rows - len(given)), (0, 0), (0, 0)))


@dataclass(frozen=True, eq=False)
class _Trials:
    measure: Measure
    streams: tuple[Stream, ...]
    lots: tuple[Lot, ...]

    def at(self, draws: Floats, places: Floats, block: int = _BLOCK) -> Floats:
        """The values [..., path]. Either of `draws` and `places` may be given for one path."""
        size = max(len(draws), places.shape[1])
        draws = np.broadcast_to(draws, (size, draws.shape[1]))
        places = np.broadcast_to(places, (len(places), size))
        blocks = (slice(n, n + block) for n in range(0, size, block))
        trials = (
            _Trial(0, 0, len(draws[b]), self.streams, self.lots, draws[b], places[:, b])
            for b in blocks
        )
        return np.concatenate([self.measure(trial) for trial in trials], axis=-1)

    def keep_apart(self) -> bool:
        """Whether a path's normal draws move that path alone, as its weight assumes."""
        draws, places = np.zeros((5, dimension(self.streams))), np.full((len(self.lots), 1), 0.5)
        before = self.at(draws, places)
        draws[[0, 3]] = np.random.default_rng(0).normal(0.3, 0.5, (2, draws.shape[1]))
        moved = np.abs(self.at(draws, places) - before).reshape(-1, 5).max(axis=0)
        return bool(moved[[1, 2, 4]].max() <= 1e-4 * moved.max())

    def slopes(self, places: Floats) -> Floats:
        """The rise [target, draw] with each draw, on a path with these `places` [lot, 1]."""
        streams, size = self.streams, dimension(self.streams)
        columns = [(n, column) for n, each in enumerate(streams) for column in range(each.columns)]
        shapes = [_polynomials(each.rows) for each in streams]
        moves = [(n, c, degree) for n, c in columns for degree in range(len(shapes[n]))]
        lanes = min(len(moves), _BLOCK)
        base = self.at(np.zeros((lanes, size)), places)

        def along(moves: list[tuple[int, int, int]]) -> tuple[Floats, Floats]:
            """The rise [target, move] along each move's polynomial, and the sum [target, draw]."""
            units = np.zeros((-(-len(moves) // lanes) * lanes, size))
            views = parts(streams, units)
            for path, (n, column, degree) in enumerate(moves):
                views[n][path, :, column] = shapes[n][degree]
            rises = (self.at(_STEP * units, places) - np.tile(base, len(units) // lanes)) / _STEP
            return rises[:, : len(moves)], rises @ units

        if len(moves) <= 2 * _BLOCK:
            return along(moves)[1]
        rises, slopes = along([(n, column, 0) for n, column in columns])
        counts = dict(zip(columns, (_unit(rises) ** 2).max(axis=0) > _NEGLIGIBLE, strict=True))
        few = [each.rows * each.columns <= _DEGREE + 1 for each in streams]
        finer = [move for move in moves if move[2] and (few[move[0]] or counts[move[:2]])]
        return slopes + along(finer)[1] if finer else slopes


def aim(
    measure: Measure,
    draw: Measure,
    level: float,
    shares: Sequence[float] | Floats,
    *,
    features: Measure | None = None,
    gains: float = 0.0,
    apart: tuple[float, Collection[Stream]] = (0.0, ()),
) -> Tilt:
    """A tilt with these `shares` of the paths aimed at the `level` quantile of each target.

    `measure` gives the values [target, path]. `draw` takes the same random numbers, and may be
    cheaper. A share `gains` is aimed at the first target's other tail, and a share `apart` at what
    all but some streams do to it. The other paths follow the model. Many sets of parameters are
    ranked by a few cheap `features` [feature, path] that nearly give the first target.
    """
    streams, lots = draws_of(draw)
    if not streams or not _Trials(draw, streams, lots).keep_apart():
        return Tilt(lots=lots)
    trials, (lot, unlike) = _Trials(measure, streams, lots), unlike_places(lots)
    examples = np.full((len(unlike), len(lots), 1), 0.5)
    examples[:, lot : lot + 1, 0] = np.array(unlike)[:, None]
    slopes = np.stack([trials.slopes(places) for places in examples])
    sizes, directions = np.linalg.norm(slopes, axis=2), _unit(slopes)
    if not sizes[:, 0].any():
        return Tilt(lots=lots)
    if features:
        lots = _ranked(trials, features, directions[:, 0])
        trials = replace(trials, lots=lots)
    steered, chances, centre, rest, rises = _classes(trials, directions[:, 0])
    example = rises.argmax(axis=0)
    # A class's slope for a further target is as its example's are to each other.
    slope = rises.max(axis=0) * sizes[example].T / np.maximum(sizes[example, 0], 1e-300)
    along = example * len(shares) + np.arange(len(shares))[:, None]
    rows = [
        (*_tail(chances * share, centre[n], slope[n], rest[n], level), along[n])
        for n, share in enumerate(shares)
        if slope[n].max() > 0
    ]
    if gains:
        share, length = _tail(chances * gains, -centre[0], slope[0], rest[0], level)
        rows.append((share, -length, along[0]))
    flat, own = (
        directions.reshape(-1, directions.shape[2]),
        _without(streams, slopes[0, :1], apart[1]),
    )
    if apart[0] and own.any():
        far = np.full(len(chances), ndtri(level))
        rows.append((chances * apart[0], far, np.full(len(chances), len(flat))))
        flat = np.vstack([flat, own])
    plain = chances * (1.0 - sum(row[0].sum() for row in rows)), 0.0 * chances, 0 * along[0]
    return Tilt(streams, lots, steered, flat, *map(np.stack, zip(plain, *rows, strict=True)))


def _ranked(trials: _Trials, features: Measure, directions: Floats) -> tuple[Lot, ...]:
    """The lots, with the sets of parameters in bands if they are too many for a trial each."""
    lots, sizes = trials.lots, [len(lot.chances) for lot in trials.lots]
    count, draws = int(np.prod(sizes)), _STEP * _unit(directions.mean(axis=0))[None]
    plain = [lot.name for lot in lots] in ([PARAMETERS], [START_YEAR, PARAMETERS])
    if not plain or count * len(directions) <= _MOST_TRIALS or count > _MOST_RANKED:
        return lots
    places = in_class(lots, len(lots), np.arange(count), np.full((len(lots), count), 0.5))
    seen = replace(trials, measure=features).at(draws, places, 16 * _BLOCK)
    design = np.vstack([seen, np.repeat(np.eye(count // sizes[-1]), sizes[-1], axis=1)]).T
    some = np.linspace(0, count - 1, 2 * _BLOCK).astype(np.int64)
    risk = design @ np.linalg.lstsq(design[some], trials.at(draws, places[:, some])[0])[0]
    order = np.argsort(risk.reshape(-1, sizes[-1]), axis=1, kind="stable")
    return (*lots[:-1], replace(lots[-1], order=order, bands=_BANDS))


def _classes(trials: _Trials, directions: Floats) -> tuple[int, Floats, Floats, Floats, Floats]:
    """How many lots are steered, and then what is known of each class of paths.

    That is its chance; its centre and the spread from the other lots, [target, class]; and the
    first target's rise [direction, class].
    """
    lots, each = trials.lots, len(directions)
    counts = np.cumprod([float(len(lot.classes)) for lot in lots])
    steered = int(np.count_nonzero(counts * each <= _MOST_TRIALS))
    chances: Floats = np.ones(1)
    for lot in lots[:steered]:
        chances = np.outer(chances, lot.classes).ravel()
    known = sum(lot.bands is None for lot in lots[:steered])
    repeats = 1 if known == len(lots) else max(4 * _BLOCK // len(chances), 1)
    classes: Ints = np.repeat(np.arange(len(chances)), repeats)
    places = np.full((len(lots), len(classes)), 0.5)
    places[known:] = np.random.default_rng(0).random(places[known:].shape)
    places = in_class(lots, steered, classes, places)
    shape, calm = (-1, len(chances), repeats), np.zeros((1, directions.shape[1]))
    moved = np.stack([trials.at(_STEP * each[None], places).reshape(shape) for each in directions])
    if len(chances) <= _OWN_SLOPES:
        centres = trials.at(calm, places).reshape(shape)
    else:
        some = np.linspace(0, len(chances) - 1, PAIRS).astype(np.int64)
        rise = moved[0][:, some, 0] - trials.at(calm, places[:, some])
        centres = moved[0] - rise.mean(axis=1)[:, None, None]
    rises = np.maximum((moved - centres)[:, 0].mean(axis=2) / _STEP, 0.0)
    return steered, chances, centres.mean(axis=2), centres.std(axis=2), rises


def _tail(
    shares: Floats, centre: Floats, slope: Floats, rest: Floats, level: float
) -> tuple[Floats, Floats]:
    """`shares` by class, dealt out anew by the classes' parts in the tail; and each one's shift."""
    spread = np.maximum(np.hypot(slope, rest), 1e-3 * slope.max())
    low, high = (centre - 8.0 * spread).min(), (centre + 8.0 * spread).max()
    for _ in range(40):
        needed = ((middle := (low + high) / 2.0) - centre) / spread
        beyond = shares @ ndtr(-needed) > (1.0 - level) * shares.sum()
        low, high = (middle, high) if beyond else (low, middle)
    # The power gives a class more than its due where the trials may have underrated it.
    part = shares * ndtr(-needed) ** 0.75
    return shares.sum() * part / part.sum(), np.clip(needed, 0.0, 4.5) * slope / spread


def _without(streams: tuple[Stream, ...], slopes: Floats, but: Collection[Stream]) -> Floats:
    slopes, names = slopes.copy(), {each.name for each in but}
    for stream, part in zip(streams, parts(streams, slopes), strict=True):
        part *= stream.name not in names
    return _unit(slopes)


def _polynomials(rows: int) -> Floats:
    """Orthonormal polynomials [degree, row], the constant first."""
    values = np.polynomial.legendre.legvander(np.linspace(-1, 1, rows), min(rows - 1, _DEGREE))
    return np.asarray(np.linalg.qr(values)[0].T)


def _unit(vectors: Floats) -> Floats:
    """Each vector with the length 1, or else zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0))
