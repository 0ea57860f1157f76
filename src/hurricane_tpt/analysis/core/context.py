"""What the tests must know of a run's data that its table of fixes does not show."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from hurricane_tpt.variables import parent_column


@dataclass(frozen=True)
class Caution:
    """A loss of data that may change a result.

    Attributes
    ----------
    cause : str
        What was lost, in a sentence that can stand alone; then why, and what to do.
    columns : tuple of str
        The predictors whose numbers it bears on. With none, it bears on all.
    """

    cause: str
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Context:
    """Facts about a run's data.

    Attributes
    ----------
    ocean_columns : tuple of str
        The quantities that the ocean gives, such as ``sst_c``. None, if the run has no ocean.
    undated : tuple of str
        Those of them that cannot be taken to vary from year to year: all, for a climatology, and
        those that depend on salinity, if that alone is the same every year.
    replaced : tuple of str
        The columns in which the user's values stand in place of those that we computed.
    cautions : tuple of Caution
    seasonless : tuple of str
        The ocean's quantities that depend on salinity, if that has no seasons. Their numbers are
        given, but none is called a finding.
    """

    ocean_columns: tuple[str, ...] = ()
    undated: tuple[str, ...] = ()
    replaced: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    seasonless: tuple[str, ...] = ()

    @property
    def is_climatology(self) -> bool:
        """Whether there is an ocean, and all of it is the same every year."""
        return bool(self.ocean_columns) and set(self.undated) >= set(self.ocean_columns)

    def quantities_behind(self, *columns: str) -> set[str]:
        """Name what we computed for some columns, as ``sst_c`` for ``prior_sst_c``.

        A column in which the user's values stand in place of ours has nothing of ours behind it.
        """
        ours = (x.removeprefix("computed_") for x in columns if x not in self.replaced)
        return set(map(parent_column, ours))

    def rests_on_seasonless_salinity(self, *columns: str) -> bool:
        """Tell whether any of some columns is computed by us from salinity that has no seasons."""
        return not self.quantities_behind(*columns).isdisjoint(self.seasonless)

    def note(self, *columns: str) -> str:
        """Return the cautions that bear on all numbers, and on those of some predictors."""
        names = {*columns, *map(parent_column, columns)}
        bearing = (x for x in self.cautions if not x.columns or names & set(x.columns))
        return " ".join(caution.cause for caution in bearing)

    def without_cautions_on(self, columns: Iterable[str]) -> Self:
        """Return the facts once some columns have been given new values."""
        renewed, kept = set(columns), []
        for caution in self.cautions:
            others = tuple(column for column in caution.columns if column not in renewed)
            if others or not caution.columns:
                kept.append(Caution(caution.cause, others))
        return replace(self, cautions=tuple(kept))

    def to_json(self) -> dict[str, Any]:
        """Return the facts as plain lists and dictionaries."""
        return asdict(self)

    @classmethod
    def from_json(cls, facts: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave. A run that stored no facts has none."""
        return cls(
            ocean_columns=tuple(facts.get("ocean_columns", ())),
            undated=tuple(facts.get("undated", ())),
            seasonless=tuple(facts.get("seasonless", ())),
            replaced=tuple(facts.get("replaced", ())),
            cautions=tuple(
                Caution(x["cause"], tuple(x["columns"])) for x in facts.get("cautions", ())
            ),
        )
