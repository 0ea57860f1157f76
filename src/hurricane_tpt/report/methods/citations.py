"""The works that the methods may cite, from the one BibTeX file that holds their details."""

import re
from dataclasses import dataclass
from pathlib import Path

from hurricane_tpt.report.wording import listed

BIBLIOGRAPHY = Path(__file__).with_name("templates") / "references.bib"
_OTHERS = "others"  # BibTeX's word for "et al."


@dataclass(frozen=True)
class Work:
    """One entry of `BIBLIOGRAPHY`, which has a blank line after each and a line for each field."""

    entry: str

    def field(self, name: str) -> str:
        """Return a field without its braces, or nothing if the work has none."""
        found = re.search(rf"^  {name} = (.*),$", self.entry, re.MULTILINE)
        return re.sub("[{}]", "", found[1]).replace("--", "-") if found else ""

    def in_text(self, bracketed_year: bool = False) -> str:
        """Write "Holm 1979", "Field and Welsh 2007" or "Knapp et al. 2010"."""
        surnames = [author.partition(", ")[0] for author in self.field("author").split(" and ")]
        who = listed(surnames) if len(surnames) <= 2 else f"{surnames[0]} et al."
        return f"{who} ({self.field('year')})" if bracketed_year else f"{who} {self.field('year')}"

    def in_full(self) -> str:
        """Write the work for a list of references."""
        first, *later = self.field("author").split(" and ")
        names = [first, *(" ".join(reversed(name.split(", "))) for name in later)]
        who = f"{', '.join(names[:-1])} et al." if names[-1] == _OTHERS else listed(names)
        where = self.field("howpublished") or self.field("publisher")
        where = where or f"*{self.field('journal')}* {self.field('volume')}, {self.field('pages')}"
        return f"{who} ({self.field('year')}). {self.field('title')}. {where}."


def known_works() -> dict[str, Work]:
    """Return every work by its BibTeX key, in the order of a list of references."""
    entries = BIBLIOGRAPHY.read_text(encoding="utf-8").strip().split("\n\n")
    return {entry[entry.index("{") + 1 : entry.index(",")]: Work(entry) for entry in entries}


class Citations:
    """Cites works in a text, and remembers which."""

    def __init__(self) -> None:
        self._known, self._cited = known_works(), set[str]()

    def in_brackets(self, *keys: str) -> str:
        """Write "(E and Vanden-Eijnden 2006; Metzner et al. 2009)"."""
        self._cited.update(keys)
        return f"({'; '.join(self._known[key].in_text() for key in keys)})"

    def by_name(self, key: str) -> str:
        """Write "Holm (1979)"."""
        self._cited.add(key)
        return self._known[key].in_text(bracketed_year=True)

    def cited(self) -> list[Work]:
        """Return the works that have been cited so far."""
        return [work for key, work in self._known.items() if key in self._cited]
