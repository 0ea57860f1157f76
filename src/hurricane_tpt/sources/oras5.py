"""Monthly ORAS5: what is already here, which route the rest takes, and the fetching of it."""

import logging
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.progress import Progress, duration
from hurricane_tpt.sources import archives, crops, opendap, plan
from hurricane_tpt.sources.both_routes import held_by_both_routes
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.cds import Cds
from hurricane_tpt.sources.comparison import ADVICE, compare, disagreement
from hurricane_tpt.sources.credentials import cds_credentials
from hurricane_tpt.sources.local_files import LocalFiles
from hurricane_tpt.sources.product import Item, Manifest, Periods, Route, Trial, year_of
from hurricane_tpt.sources.retry import Policy

log = logging.getLogger(__name__)
FIRST_MONTH = np.datetime64(f"{plan.FIRST_YEAR}-01")
FIRST_OPENDAP_YEAR = 1979
_CDS_FILE_GB = 0.4606
# A zip of two global files, and one of them unpacked.
CDS = Route("the Climate Data Store (CDS)", _CDS_FILE_GB, 3 * _CDS_FILE_GB, needs_account=True)
LOCAL = Route("ocean.oras5.local_files", 0)


class MonthlyOras5:
    """The `Product` of monthly means. The keyword arguments are the ``ocean.oras5`` settings."""

    name, unit = "Monthly ORAS5", "M"

    def __init__(
        self,
        cache: Cache,
        policy: Policy,
        *,
        last_opendap_year: int | None,
        opendap_url: str,
        cds_url: str | None,
        local_files: str | None,
    ) -> None:
        self.cache, self._policy = cache, policy
        self._opendap_url, self._cds_url = opendap_url, cds_url
        self._hamburg_years = range(FIRST_OPENDAP_YEAR, (last_opendap_year or 0) + 1)
        self._hamburg = Route("the University of Hamburg", crops.LEVELS * crops.level_gb(cache.box))
        self._local = LocalFiles(local_files)

    def in_record(self, periods: Periods) -> list[np.datetime64]:
        """Leave out, with a warning, the months before the first."""
        held = [bool(month >= FIRST_MONTH) for month in periods]
        return plan.in_record(periods, held, "ORAS5 begins in 1958", "change tracks.seasons")

    def is_published(self, period: np.datetime64) -> bool:
        """Tell whether a month is known to exist."""
        is_known = period >= FIRST_MONTH and year_of(period) <= plan.LAST_YEAR_PUBLISHED
        return bool(is_known) or self.route(period) == LOCAL

    def route(self, period: np.datetime64) -> Route:
        """Return the route of a month, whatever the cache holds."""
        if all(item in self._local for item in _items([period])):
            return LOCAL
        return self._hamburg if year_of(period) in self._hamburg_years else CDS

    def absent(self, periods: Periods) -> list[Item]:
        """Return the files that would be downloaded."""
        return [i for i in _items(periods) if i not in self._local and not self._cached(i)]

    def account(self) -> str:
        """Say whether a CDS key is at hand."""
        try:
            cds_credentials(self._cds_url)
        except InputError as error:
            return str(error)
        return "the CDS needs one, with the ORAS5 licence accepted; a key was found"

    def retrieve(self, periods: Periods) -> Manifest:
        """Download whatever is absent, and list every file of these months."""
        items = _items(periods)
        for item in filter(self._local.plain.__contains__, items):
            self._local.require_content(item)
        with self.cache.locked() as scratch:
            for item in items:
                if item in self._local.zipped and not self._cached(item):
                    self._local.crop_from_zip(item, self.cache, scratch)
            self._download(self.absent(periods), scratch)
        own = {item: self._local.plain[item] for item in items if item in self._local.plain}
        paths = {item: path for item in items if item not in own and (path := self._cached(item))}
        if any(path.parents[1].name == opendap.FOLDER for path in paths.values()):
            self._question_hamburg()
        origins = crops.origins(paths) | {i: f"local file: {path.name}" for i, path in own.items()}
        return crops.manifest(items, paths | own, origins)

    def check(self, periods: Periods) -> list[Trial]:
        """Fetch one month by each route that these months take; by both, compare the same one."""
        from_hamburg = [month for month in periods if self.route(month) == self._hamburg]
        from_cds = [month for month in periods if self.route(month) == CDS]
        if not (from_hamburg or from_cds):
            return [Trial.of(LOCAL.name, partial(self._try_local_files, periods))]
        # The latest, because the forcing changed in 2015 and the copies may differ from then on.
        month = (from_hamburg or from_cds)[-1]
        trials = []
        with self.cache.locked() as scratch:
            if from_hamburg:
                subject = f"{self.name} from {self._hamburg.name}"
                trials.append(Trial.of(subject, partial(self._try_hamburg, month)))
            if from_cds:
                # Only a month that can be compared is worth fetching although no run will read it.
                month = month if all(trial.passed for trial in trials) else from_cds[-1]
                subject = f"{self.name} from {CDS.name}"
                trials.append(Trial.of(subject, partial(self._try_cds, month, scratch)))
        if len(trials) == 2 and all(trial.passed for trial in trials):
            trials.append(Trial.of(f"{month} by both routes", partial(self._compare, month)))
        return trials

    def _question_hamburg(self) -> None:
        """Warn if the cache holds any month from both routes that disagrees, needed or not."""
        found = {}
        for name in held_by_both_routes(self.cache.root):
            first, second = (self.cache.find(x, name) for x in (opendap.FOLDER, archives.FOLDER))
            variable, _, stamp = Path(name).stem.partition("_")
            if (
                first
                and second
                and (how := disagreement(variable, first, second, self.cache.domain))
            ):
                found[f"{stamp[:4]}-{stamp[4:]}"] = how
        if found:
            month = max(found)
            others = f" and {len(found) - 1} more of the months in the cache" * (len(found) > 1)
            warn(
                f"Hamburg's ORAS5 and the CDS's disagree in {month}{others} ({found[month]}). This "
                f"run reads Hamburg's, so it may join two different oceans. {ADVICE}"
            )

    def _cached(self, item: Item) -> Path | None:
        """Return a crop. The CDS's is the official one, so it also serves in Hamburg's years."""
        name = crops.month_name(*item)
        by_hamburg = year_of(item[1]) in self._hamburg_years and item not in self._local.zipped
        own_route = self.cache.find(opendap.FOLDER, name) if by_hamburg else None
        return own_route or self.cache.find(archives.FOLDER, name)

    def _download(self, absent: Sequence[Item], scratch: Path) -> None:
        """Sign in, and get one file by each route, before the bulk of either."""
        from_hamburg = [item for item in absent if self.route(item[1]) == self._hamburg]
        from_cds: dict[np.datetime64, list[str]] = {}
        for variable, month in absent:
            if self.route(month) == CDS:
                from_cds.setdefault(month, []).append(variable)
        # One request at a time, as ECMWF asks; it may restrict an account that sends more.
        requests = list(from_cds.items())

        store = Cds(self._cds_url, self.cache, self._policy) if requests else None
        if from_hamburg:
            server = opendap.Opendap(self._opendap_url, self.cache, self._policy)
            server.fetch(*from_hamburg.pop())  # the latest, which is the likeliest to be absent
            log.info("Hamburg has sent its first file.")
        if store:
            progress = Progress("CDS", len(requests), "months", every_seconds=0)
            for month, variables in requests:
                store.fetch(variables, month, scratch)
                progress.advance()
        progress = Progress("Hamburg", len(from_hamburg), "further files")
        for item in from_hamburg:
            server.fetch(*item)
            progress.advance()

    def _try_local_files(self, periods: Periods) -> str:
        for item in filter(self._local.plain.__contains__, _items(periods)):
            self._local.require_content(item)
        return f"They hold all {len(periods)} months, so no server was tried."

    def _try_hamburg(self, month: np.datetime64) -> str:
        began = time.monotonic()
        server = opendap.Opendap(self._opendap_url, self.cache, self._policy)
        fields = [server.fetch(*item) for item in _items([month])]
        took = duration(time.monotonic() - began)
        return "\n".join(
            [f"{self._opendap_url} sent {month} in {took}.", *map(crops.about, fields)]
        )

    def _try_cds(self, month: np.datetime64, scratch: Path) -> str:
        began = time.monotonic()
        store = Cds(self._cds_url, self.cache, self._policy)
        account = store.describe_account()
        log.info("%s", account)
        absent = [v for v in crops.VARIABLES if not self._crop(archives.FOLDER, v, month)]
        if absent:
            store.fetch(absent, month, scratch)
            result = f"It sent {month} in {duration(time.monotonic() - began)}, queue included."
        else:
            result = f"{month} is in the cache, so no request was made; delete it to make one."
        paths = {
            v: path for v in crops.VARIABLES if (path := self._crop(archives.FOLDER, v, month))
        }
        return "\n".join([account, result, *(crops.about_file(*pair) for pair in paths.items())])

    def _compare(self, month: np.datetime64) -> str:
        pairs = {}
        for variable in crops.VARIABLES:
            first, second = (
                self._crop(folder, variable, month) for folder in (opendap.FOLDER, archives.FOLDER)
            )
            assert first and second
            pairs[variable] = first, second
        return compare(pairs, self.cache.domain)

    def _crop(self, folder: str, variable: str, month: np.datetime64) -> Path | None:
        return self.cache.find(folder, crops.month_name(variable, month))


def _items(months: Periods) -> list[Item]:
    return [(variable, month) for month in months for variable in crops.VARIABLES]
