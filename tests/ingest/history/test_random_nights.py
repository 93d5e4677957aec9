"""Random nights against a simple model of the truth.

The model knows the cable, the tickets, and what each export listed. It has none of the rules under test: it asks only
that all that a standing export has listed is in the history once, under the right cable.
"""

import collections
import datetime
import itertools
from dataclasses import dataclass, replace

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from cable_pipeline.ingest.history import replay
from tests.nights import REGISTER, Nights, csv, day, tickets

KM_PER_UNIT = {"m": 0.001, "ft": 0.0003048}
WINDOW = datetime.timedelta(days=30)
SOME = st.integers(0, 99)


@dataclass(frozen=True)
class Segment:
    cable: int  # the cable that it is a piece of, which is told by its install year
    metres: int
    owner: str = "us"
    former_id: str | None = None


@dataclass
class Ticket:
    segment_id: str
    cable: int
    occurred_on: datetime.date
    closed_on: datetime.date
    is_cancelled: bool = False


@dataclass(frozen=True)
class Export:
    segments: dict[str, Segment]
    failures: dict[int, tuple[datetime.date, int]]  # by ticket: its day and its cable
    bad_name: str | None  # its name in the archive, if it is a bad one


class Utility(RuleBasedStateMachine):
    def __init__(self, folder):
        super().__init__()
        self.night, self.today, self.numbers = Nights(folder), day("2025-06-01"), itertools.count(100)
        self.segments = {f"S{at}": Segment(1960 + at, 400 + 64 * at, "us" if at else "they") for at in range(7)}
        self.whole_metres = {segment.cable: segment.metres for segment in self.segments.values()}
        self.tickets, self.exports = [], []
        self.unit, self.keeps_ours = "m", False

    @initialize(has_ids=st.booleans(), has_former_ids=st.booleans(), is_full=st.booleans())
    def first_night(self, has_ids, has_former_ids, is_full):
        self.has_ids, self.has_former_ids = has_ids, has_former_ids
        for at, days in enumerate([900, 700, 500, 300, 100, 29, 20, 10, 1]):
            occurred_on = self.today - datetime.timedelta(days=days)
            self.tickets.append(Ticket(f"S{at % 6 + 1}", 1961 + at % 6, occurred_on, occurred_on))
        self.play(is_full=is_full)

    @rule(days=st.sampled_from([0, 1, 12, 45]), is_full=st.booleans())
    def quiet_night(self, days, is_full):
        self.play(days, is_full=is_full)

    @rule(which=SOME, late=st.sampled_from([0, 3, 50]))
    def ticket(self, which, late):
        self.report(which, self.today - datetime.timedelta(days=late))
        self.play()

    @rule(which=SOME, is_mended=st.booleans())
    def ticket_in_the_wrong_year(self, which, is_mended):
        ticket = self.report(which, self.today - datetime.timedelta(days=1095))
        self.play()
        if is_mended:
            ticket.occurred_on = ticket.occurred_on.replace(year=ticket.occurred_on.year + 2)
            self.play()

    @rule(which=SOME, is_full=st.booleans())
    def cancelled_ticket(self, which, is_full):
        self.tickets[which % len(self.tickets)].is_cancelled = True
        self.play(is_full=is_full)

    @precondition(lambda self: len(self.ours()) > 4)
    @rule(which=SOME)
    def retirement(self, which):
        del self.segments[self.one_of_ours(which)]
        self.play()

    @rule(which=SOME, parts=st.sampled_from([1, 2, 3]), keeps_id=st.booleans())
    def split_or_renumbering(self, which, parts, keeps_id):
        old = self.segments.pop(name := self.one_of_ours(which))
        cuts = [old.metres * at // parts for at in range(parts + 1)]
        for at, (start, end) in enumerate(itertools.pairwise(cuts)):
            if keeps_id and at == 0:
                self.segments[name] = replace(old, metres=end - start)
            else:
                self.segments[f"S{next(self.numbers)}"] = replace(old, metres=end - start, former_id=name)
        self.play()

    @rule(unit=st.sampled_from(list(KM_PER_UNIT)), keeps_ours=st.booleans(), days=st.sampled_from([0, 12]))
    def changed_settings(self, unit, keeps_ours, days):
        self.unit, self.keeps_ours = unit, keeps_ours
        self.play(days)

    @rule()
    def renamed_files(self):
        self.play(0, name=f"export{next(self.numbers)}")

    @rule()
    def bad_export(self):
        self.play(is_bad=True)
        self.play()

    @precondition(lambda self: any(export.bad_name for export in self.exports))
    @rule()
    def withdrawal(self):
        names = [manifest.name for manifest in self.night.archive.every_extract()]
        for export in self.exports:
            if export.bad_name:
                self.night.withdraw("--extract", names.index(export.bad_name) + 1)
        self.exports = [export for export in self.exports if not export.bad_name]
        self.play(0)

    @rule()
    def lost_store(self):
        self.night.assert_rebuilds()

    def teardown(self):
        """The last rebuild does without snapshots."""
        for snapshot in self.night.archive.folder.glob("snapshots/*"):
            snapshot.unlink()
        if self.exports:
            self.night.assert_rebuilds()

    def ours(self):
        return sorted(name for name, segment in self.segments.items() if segment.owner == "us")

    def one_of_ours(self, which):
        return self.ours()[which % len(self.ours())]

    def report(self, which, occurred_on):
        """On a day of its own, since a ticket without an id is known by its day."""
        while (occurred_on.month, occurred_on.day) in {(t.occurred_on.month, t.occurred_on.day) for t in self.tickets}:
            occurred_on -= datetime.timedelta(days=1)
        name = self.one_of_ours(which)
        self.tickets.append(Ticket(name, self.segments[name].cable, occurred_on, self.today))
        return self.tickets[-1]

    def play(self, days=1, *, is_full=False, is_bad=False, name="register"):
        self.today += datetime.timedelta(days=days)
        segments = dict(self.segments)
        if is_bad:
            segments = dict(list(segments.items())[:-2]) | {f"BOGUS{next(self.numbers)}": Segment(1900, 5)}
        listed = {
            number: ticket
            for number, ticket in enumerate(self.tickets)
            if not ticket.is_cancelled and (is_full or self.today - ticket.closed_on <= WINDOW)
        }
        keep = 'keep = { owner = ["us"] }' * self.keeps_ours
        self.night.inputs["register"] = f'path = "{name}.csv"\nlength_unit = "{self.unit}"\n{keep}'
        self.night(self.today, **{name: self.register_file(segments), "outages": self.outage_file(listed)})
        failures = {number: (ticket.occurred_on, ticket.cable) for number, ticket in listed.items()}
        self.exports.append(Export(segments, failures, self.night.archive.extracts()[-1].name if is_bad else None))
        self.assert_no_outage_is_lost_or_counted_twice()
        if not any(export.bad_name for export in self.exports):
            self.assert_each_cable_counts_once_with_its_failures()

    def register_file(self, segments):
        rows = [
            (
                name,
                "XLPE",
                f"{own.cable}-01-01",
                own.metres,
                "F",
                own.owner,
                (self.has_former_ids and own.former_id) or "",
            )
            for name, own in segments.items()
        ]
        return csv(REGISTER + ",feeder_id,owner,former_id", rows)

    def outage_file(self, listed):
        return tickets(*((n if self.has_ids else None, t.occurred_on, t.segment_id) for n, t in listed.items()))

    def reported(self):
        return {number: failure for export in self.exports for number, failure in export.failures.items()}

    def assert_no_outage_is_lost_or_counted_twice(self):
        """A cancelled ticket may stay, where no export has surely covered its day since."""
        kept = collections.Counter(row[0] for row in self.night.rows("SELECT occurred_on FROM history.outages"))
        reported = self.reported()
        real = collections.Counter(on for number, (on, _) in reported.items() if not self.tickets[number].is_cancelled)
        assert real <= kept <= collections.Counter(on for on, _ in reported.values())

    def assert_each_cable_counts_once_with_its_failures(self):
        wanted = {name for name, own in self.segments.items() if own.owner == "us" or not self.keeps_ours}
        in_service = self.night.rows("SELECT segment_id FROM history.register WHERE vanished_on IS NULL")
        assert sorted(in_service) == sorted((name,) for name in wanted)
        km = {cable: metres * KM_PER_UNIT[self.unit] for cable, metres in self.whole_metres.items()}
        if self.keeps_ours:
            del km[1960]
        counted = self.night.rows("SELECT year(installed_on), sum(length) FROM history.register GROUP BY ALL")
        assert dict(counted) == pytest.approx(km)
        hit = (
            "SELECT occurred_on, year(installed_on) FROM history.outages LEFT JOIN history.register USING (segment_id)"
        )
        assert set(self.night.rows(hit)) <= set(self.reported().values())


@pytest.mark.parametrize(("projects", "steps"), [(2, 6), pytest.param(3, 14, marks=pytest.mark.thorough)])
def test_random_nights_lose_nothing_count_nothing_twice_and_rebuild_alike(
    tmp_path_factory, monkeypatch, projects, steps
):
    monkeypatch.setattr(replay, "SNAPSHOT_EVERY", 4)
    options = settings(
        max_examples=projects,
        stateful_step_count=steps,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Utility(tmp_path_factory.mktemp("utility")), settings=options)
