"""Dates and numbers as systems print them."""

import datetime

import numpy as np
import pyarrow as pa
import pytest

from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.times import minute_of_day
from tests.ingest.samples import TODAY, read

MONTHS = (
    "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "Jänner Februar Mrz. April Mai Juni Juli August Sept. Oktober November Dezember",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "jan fev março abr maio jun jul ago set out nov dez",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "ledna února března dubna května června července srpna září října listopadu prosince",
    "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "I II III IV V VI VII VIII IX X XI XII",
)


def column(*texts):
    return pa.array(texts, pa.large_string())


def days(*texts):
    return parse_dates(column(*texts), np.zeros(len(texts), int), TODAY).values.astype("datetime64[D]").tolist()


@pytest.mark.parametrize("names", MONTHS)
def test_months_by_name(names):
    assert days(*(f"7-{name}-2006" for name in names.split())) == [datetime.date(2006, m, 7) for m in range(1, 13)]


@pytest.mark.parametrize(
    "written",
    [
        "28-MAR-91 02.30.00.000000000 PM",
        "28-MAR-91 02.30.00.000000000 PM +01:00",
        "28-MAR-91 02.30.00.000000 PM EUROPE/AMSTERDAM",
        "28.03.91 14:30:00,000000000",
        "1991-03-28-14.30.00.000000",
        "1991-03-28 14:30:00.123456789",
        "1991-03-28T14:30:00.1234567+02:00[Europe/Paris]",
        "Mar 28 1991  2:30:00:000PM",
        "28MAR1991:14:30:00",
        "28.3.1991 14.30",
        "28/03/1991 2:30:00 p. m.",
        "Donnerstag, 28. März 1991 um 14:30 Uhr",
        "jeu. 28 mars 1991 à 14h30",
        "jueves, 28 de marzo de 1991 14:30",
        "19910328 143000",
        "33325.60416667",
        "1991年3月28日 14:30",
    ],
)
def test_a_timestamp_gives_its_day_and_its_time(written):
    assert days(written) == [datetime.date(1991, 3, 28)]
    assert minute_of_day(column(written)) == pytest.approx([870])


@pytest.mark.parametrize(
    ("written", "day"),
    [
        *((year, "1991-07-01") for year in ("1,991", "1.991", "1 991", "1'991", "1,991.00", "1.991,0", "1991.0")),
        ("\uff11\uff19\uff19\uff11\uff0f\uff10\uff13\uff0f\uff12\uff18", "1991-03-28"),
        ("1991.25", "1991-04-02"),
        ("1991,999", "1991-12-31"),
        ("1991.10", "1991-10-15"),
        ("33,325", "1991-03-28"),
        ("/Date(670118400000)/", "1991-03-28"),
        ("1er mars 1991", "1991-03-01"),
        ("28.03.1991 r.", "1991-03-28"),
        *((nonsense, "None") for nonsense in ("7 jui 2006", "2006-02-30", "31 feb 2006", "about 7 May 2006", "1,9910")),
    ],
)
def test_other_dates(written, day):
    assert str(days(written)[0]) == day


def test_a_fraction_is_a_month_only_if_the_whole_column_allows_it():
    assert days("1991.10", "1984.75") == [datetime.date(1991, 2, 6), datetime.date(1984, 9, 30)]


def lengths(*cells, header="length", **settings):
    text = f"segment_id;cable_type;installed_on;{header}\n" + "".join(
        f"S{at};X;1980;{c}\n" for at, c in enumerate(cells)
    )
    return read("register", text, **settings)


def test_a_unit_in_the_cell_beats_the_setting():
    loaded = lengths(
        "72 m",
        "0,5km",
        "1.200,5 M",
        "100'",
        "100 ft.",
        "1 mi",
        "\uff17\uff12\uff4d",
        "2",
        "5 kg",
        "(3)",
        length_unit="km",
    )
    assert loaded.rows.length.tolist() == pytest.approx([0.072, 0.5, 1.2005, 0.03048, 0.03048, 1.609344, 0.072, 2])
    assert loaded.rejected[["value", "reason"]].to_numpy().tolist() == [
        ["5 kg", "it is not a number"],
        ["(3)", "it is not above 0"],
    ]


def test_the_unit_is_doubted_unless_every_cell_or_the_setting_gives_it():
    assert not lengths("72 m", "80 ft").doubts
    assert "taken as metres" in lengths("72 m", "80").doubts[0]
    named = lengths("72", header="Length\uff08ft\uff09", columns={"length": "Length (ft)"}, length_unit="m")
    assert 'Set length_unit = "ft"' in named.doubts[0]


def test_durations_and_ages_with_units():
    cells = ("90", "1,5 h", "1:30", "01:30:00", "1h 30m", "5400 s", "1899-12-30 01:30:00")
    text = "outage_id;occurred_on;minutes;age_min\n" + "".join(f"{c};2020-01-01;{c};35 yrs\n" for c in cells)
    rows = read("outages", text).rows
    assert (rows.minutes.tolist(), set(rows.age_min)) == ([90] * 7, {35})
