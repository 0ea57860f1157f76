"""The states of a chain of storms, by name and by number."""

from collections.abc import Iterable

import numpy as np

from hurricane_tpt.arrays import Flags

RI, NIRVANA = "RI", "nirvana"  # the labels of those states


class StateSpace:
    """The states of a chain, in the one order that all chains have: boxes, RI, others, nirvana.

    Parameters
    ----------
    boxes : iterable of str
        The labels of the boxes.
    others : iterable of str, optional
        Those of any states that are no box, such as ``away`` in a life-cycle chain.

    Attributes
    ----------
    labels : list of str
    boxes : slice
    ri, nirvana : int
    is_ri, is_nirvana : ndarray of bool, shape (states,)
        The same two states, as the masks that `hurricane_tpt.markov` takes.
    """

    def __init__(self, boxes: Iterable[str], others: Iterable[str] = ()) -> None:
        names = list(boxes)
        self.labels = [*names, RI, *others, NIRVANA]
        self.boxes, self.ri, self.nirvana = slice(len(names)), len(names), len(self.labels) - 1
        self.is_ri: Flags = np.arange(len(self)) == self.ri
        self.is_nirvana: Flags = np.arange(len(self)) == self.nirvana

    def __len__(self) -> int:
        return len(self.labels)
