"""A cross section: some columns of the fixes, cut into states, and the chain counted on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.states import NIRVANA, StateSpace
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError, NoReturnError
from hurricane_tpt.markov import Chain, Domain, Grid, Voronoi, count_transitions
from hurricane_tpt.settings.limits import MAX_STATES
from hurricane_tpt.settings.types import ROUND_QUINTILES, Plan
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES
from hurricane_tpt.variables import INTENSITY, variable

_MANY_BOXES = 200  # a thousand resamples of more take over ten seconds for each table


class Section:
    """The state of each fix of a sample in one cross section.

    Parameters
    ----------
    name : str
    sample : Sample
    plan : Plan
        The section's settings, from `hurricane_tpt.settings.views.section_plan`.

    Attributes
    ----------
    columns : list of str
    points : ndarray, shape (fixes, columns)
    known : ndarray of bool, shape (fixes,)
        The usable fixes that have every column.
    partition : Grid or Voronoi
    axes : dict of str to list of str
        The names of each column's bands; empty for Voronoi cells.
    space : StateSpace
        The partition's cells, RI and nirvana. `labels`, `ri` and `nirvana` are its attributes, and
        `Chain.cells` holds its numbers.
    states : ndarray of int, shape (fixes,)
        A fix that is flagged RI is in that state, whatever its box. One that is not known has -1.
    steps : ndarray of int
        The fixes that begin a counted step: they are known, as is the fix 6 h later.
    """

    def __init__(self, name: str, sample: Sample, plan: Plan) -> None:
        self.name, self.sample, self.plan = name, sample, plan
        self.columns: list[str] = list(plan["columns"])
        points = np.column_stack([sample.values(column) for column in self.columns])
        for axis, column in enumerate(self.columns):
            floor, cuts = variable(column).floor, plan.get("boxes", {}).get(column)
            if floor is not None and not (isinstance(cuts, list) and cuts[0] < floor):
                points[:, axis] = np.maximum(points[:, axis], floor)
        self.points = points
        self.known = sample.having([*self.columns, *plan["shared"]])
        if not self.known.any():
            raise InputError(f"section {name}: {_why_no_fixes(sample, plan)}")
        try:
            self.partition = _partition(points[self.known], self.columns, plan)
        except InputError as error:
            raise InputError(f"section {name}: {error}") from error
        self.axes = _band_names(self.partition, self.columns)
        boxes = map(", ".join, product(*self.axes.values())) if self.axes else self.partition.labels
        self.space = space = StateSpace(boxes)
        self.labels, self.ri, self.nirvana = space.labels, space.ri, space.nirvana
        cells = self.partition.assign(points)
        cells = np.where(sample.ri, self.ri, np.where(cells < 0, self.nirvana, cells))
        self.states = np.where(self.known, cells, -1)
        follows = self.known[:-1] & self.known[1:] & (np.diff(sample.stretch) == 0)
        self.steps = np.flatnonzero(follows)
        if (occupied := len(np.unique(self.states))) > MAX_STATES:
            raise InputError(
                f"section {name} has data in {occupied:,} states; the limit is {MAX_STATES:,}, so "
                "use fewer boxes or columns"
            )
        with np.errstate(invalid="ignore"):  # a band that is open at both ends has no middle
            centres = self.partition.centres
        self._centres = np.vstack([centres, np.full((2, len(self.columns)), np.nan)])

    def visits(self, weights: Floats | None = None) -> Floats:
        """Count the fixes in each state; `weights` says how often each storm counts."""
        each = None if weights is None else weights[self.sample.storm[self.known]]
        return np.bincount(self.states[self.known], each, minlength=len(self.labels)).astype(float)

    def chain(self, weights: Floats | None = None) -> Chain:
        """Estimate the chain by Ulam's method: count the 6 h steps, and normalise each row.

        It keeps the boxes that both lead to RI and are reached from it. If no storm comes back from
        nirvana, reinjection is uniform, and the chain says so.

        Parameters
        ----------
        weights : ndarray, shape (storms,), optional
            How often each storm counts; by default once.
        """
        each = None if weights is None else weights[self.sample.storm[self.steps]]
        ends = self.states[self.steps], self.states[self.steps + 1]
        close = partial(
            Chain.from_counts,
            count_transitions(*ends, len(self.labels), each),
            labels=self.labels,
            nirvana=self.nirvana,
            keep=self.ri,
            visits=self.visits(weights),
            centres=self._centres,
        )
        try:
            try:
                chain = close(reinjection=self.plan["reinjection"])
            except NoReturnError:
                chain = close(reinjection="uniform")
            if chain.cells[0] == self.ri:
                raise InputError(
                    "no box both leads to RI and is reached from it; select more storms, or "
                    "use wider boxes"
                )
        except InputError as error:
            raise InputError(f"section {self.name}: {self._why_no_chain() or error}") from error
        if not isinstance(chain.counts, np.ndarray):
            matrices = {"counts": chain.counts, "transition_matrix": chain.transition_matrix}
            return replace(chain, **{name: matrix.toarray() for name, matrix in matrices.items()})
        return chain

    def _why_no_chain(self) -> str:
        """Name a cause that more storms or wider boxes would not mend, if there is one."""
        states = self.states[self.known]
        if not (states == self.ri).any():
            return (
                f"none of its {len(states):,} fixes is in RI; check the unit of the winds and the "
                "settings under ri, or select more storms"
            )
        if (states[states != self.ri] == self.nirvana).all():
            spans = zip(self.columns, self.points[self.known].T, strict=True)
            ranges = ", and ".join(f"{x} runs from {v.min():g} to {v.max():g}" for x, v in spans)
            return (
                f"no fix outside RI lies in a box; give boxes that cover the data, where {ranges}"
            )
        return ""

    def space_of(self, boxes: Indices) -> StateSpace:
        """Return the states of a chain that has some of the boxes, RI and nirvana."""
        return StateSpace(self.labels[box] for box in boxes.tolist())

    def band_of(self, column: str, states: Indices) -> Indices:
        """Return the band of one column that holds each state, or -1 if the state is no box."""
        return self._bands[self.columns.index(column)][states]

    @cached_property
    def _bands(self) -> Indices:
        bands = np.indices([len(names) for names in self.axes.values()]).reshape(len(self.axes), -1)
        return np.pad(bands, ((0, 0), (0, 2)), constant_values=-1)

    def band_centres(self, column: str) -> Floats:
        """Return the middle of each band; for an open-ended one, the median of its fixes."""
        return self._band_centres[self.columns.index(column)]

    @cached_property
    def _band_centres(self) -> list[Floats]:
        found = []
        for column, values in zip(self.columns, self.points[self.known].T, strict=True):
            middles = []
            for low, high in pairwise(self.edges(column).tolist()):
                if np.isfinite(high - low):
                    middles.append((low + high) / 2)
                else:
                    held = values[(values >= low) & (values < high)]
                    middles.append(np.median(held) if len(held) else 0.0)
            found.append(np.array(middles))
        return found

    def edges(self, column: str) -> Floats:
        """Return the edges of one column's bands."""
        assert isinstance(self.partition, Grid)
        return self.partition.edges[self.columns.index(column)]

    @cached_property
    def storms_in_state(self) -> Indices:
        """How many storms take a step from each state."""
        pairs = np.unique(
            self.states[self.steps] * self.sample.storms + self.sample.storm[self.steps]
        )
        return np.bincount(pairs // self.sample.storms, minlength=len(self.labels))

    def steps_within(self, inside: Flags) -> Indices:
        """Return the counted steps whose two fixes are both flagged by `inside`."""
        return self.steps[inside[self.steps] & inside[self.steps + 1]]

    def support(self, states: Indices, column: str | None = None) -> pd.DataFrame:
        """Count the steps among a chain's states, and their storms, out of each box or band."""
        steps = self.steps_within(np.isin(self.states, states))
        origin = self.states[steps] if column is None else self.band_of(column, self.states[steps])
        size = self.partition.size if column is None else len(self.axes[column])
        storms = pd.Series(self.sample.storm[steps]).groupby(origin)
        counts = pd.DataFrame({"transitions": storms.size(), "storms": storms.nunique()})
        return counts.reindex(range(size), fill_value=0)

    def on_boxes(self, chain: Chain, values: Floats) -> Floats:
        """Lay values of a chain's states on all boxes, with NaN for boxes outside the chain."""
        spread = np.full((len(self.labels), *values.shape[1:]), np.nan)
        spread[chain.cells] = values
        return spread[self.space.boxes]

    def boxes(self) -> pd.DataFrame:
        """Name every box. For two columns, ``y`` is the band of the first and ``x`` the second."""
        table = pd.DataFrame({"section": self.name, "state": self.labels[self.space.boxes]})
        if len(self.columns) == 2:
            for letter, column in zip("yx", self.columns, strict=True):
                table[f"{letter}_axis"] = column
                names = (
                    np.array(self.axes[column])[self.band_of(column, table.index)]
                    if self.axes
                    else ""
                )
                table[letter] = names
        return table


def describe(section: Section, chain: Chain) -> str:
    """Say in a line what a section's chain holds, and what was left out of it."""
    boxes, steps = int((chain.cells < section.ri).sum()), round(chain.counts.sum())
    line = f"Chain {section.name}: {_counted(steps, 'step')} among {_counted(boxes, 'box')} and RI."
    lost = round(sum(count for _, _, count in chain.dropped_transitions))
    left_out = [
        (len(set(chain.dropped_states) - {NIRVANA}), "box", "not connected with RI"),
        (lost, "step", "outside the chain"),
        (chain.missing_points, "fix", "without a value"),
    ]
    parts = [f"{_counted(count, noun)} {why}" for count, noun, why in left_out if count]
    line += f" Left out: {', '.join(parts)}." if parts else ""
    if boxes > _MANY_BOXES:
        line += " Resampling it will be slow, since that time grows with the cube of the boxes."
    return line


def _why_no_fixes(sample: Sample, plan: Plan) -> str:
    """Name the columns that leave a section no fix. The paper's sections need one another's."""
    needed = list(dict.fromkeys([*plan["columns"], *plan["shared"]]))
    empty = [column for column in needed if not sample.having([column]).any()]
    lacking = " or ".join(empty) or f"all of {', '.join(needed)}"
    return (
        f"no usable fix has {lacking}; check the warnings above, or in chains.sections set to "
        f"null each section that uses {' or '.join(empty) or 'one of them that you can spare'}"
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"


def _partition(points: Floats, columns: list[str], plan: Plan) -> Grid | Voronoi:
    domain = None
    if plan["epsilon"] is not None:
        domain = Domain.scaled(points, plan["epsilon"])
    elif plan["outside_fraction"] is not None:
        domain = Domain.trimmed(points, plan["outside_fraction"])
    if isinstance(cells := plan.get("voronoi"), int):
        return Voronoi.kmeans(points, cells, domain, plan["seed"])
    if cells is not None:
        spread = points.std(axis=0)
        return Voronoi(cells, domain, scale=np.where(spread > 0, spread, 1))
    edges: list[Sequence[float] | Floats] = []
    for axis, column in enumerate(columns):
        cuts = plan["boxes"].get(column, CLASS_EDGES_KT)
        if cuts == ROUND_QUINTILES:
            edges.append(_round_quintiles(points[:, axis]))
        elif isinstance(cuts, Mapping):
            ((method, count),) = cuts.items()
            span = domain and Domain(domain.lower[axis], domain.upper[axis])
            edges.append(getattr(Grid, method)(points[:, axis], count, span).edges[0])
        else:
            edges.append(cuts)
    return Grid(edges, domain)


def _round_quintiles(values: Floats) -> list[float]:
    """Cut into five open-ended bands of about equal counts at round numbers, or one a value."""
    distinct = np.unique(values := values[np.isfinite(values)])
    inner = (distinct[:-1] + distinct[1:]) / 2
    if len(distinct) > 5:
        lowest, highest = np.quantile(values, [0.05, 0.95])
        inner = np.quantile(values, [0.2, 0.4, 0.6, 0.8])
        digits = 1 - int(np.floor(np.log10(highest - lowest or np.ptp(distinct))))
        inner = np.clip(np.round(inner, digits), distinct[1], distinct[-1])
    return [-np.inf, *np.unique(inner + 0.0), np.inf]  # adding 0 turns -0 into 0


def _band_names(partition: Grid | Voronoi, columns: list[str]) -> dict[str, list[str]]:
    if isinstance(partition, Voronoi):
        return {}
    return {c: band_names(c, edges) for c, edges in zip(columns, partition.edges, strict=True)}


def band_names(column: str, edges: Sequence[float] | Floats) -> list[str]:
    """Name the bands: classes, or ``10 to 20``, which no spreadsheet reads as a date."""
    if column == INTENSITY and np.array_equal(edges, CLASS_EDGES_KT):
        return list(CLASSES)
    for digits in (3, 6, 17):
        names = [_edge_name(edge, digits) for edge in edges]
        if len(set(names)) == len(names):
            break
    return [f"{low} to {high}" for low, high in pairwise(names)]


def _edge_name(edge: float, digits: int) -> str:
    """Write an edge to some significant digits, with an exponent only in place of many zeros."""
    if edge == 0 or 1e-6 <= abs(edge) < 1e9:
        return np.format_float_positional(edge, digits, fractional=False, trim="-")
    return np.format_float_scientific(edge, digits - 1, trim="-")
