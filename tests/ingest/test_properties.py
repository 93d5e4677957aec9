import contextlib
import csv
import datetime
import io

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.numbers import parse_numbers
from cable_pipeline.ingest.values import Undecided
from tests.ingest.samples import CLEAN, TODAY, read
from tests.ingest.test_forms import FORMS


def column(texts):
    return pa.array(texts, pa.large_string()), np.zeros(len(texts), int)


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1),
    st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\u202f"]),
    st.sampled_from([1, 2, 4]),
)
def test_a_number_in_any_form_reads_back(digits, marks, places):
    numbers = [value / 10**places for value in digits]
    text, files = column(
        [f"{value:,.{places}f}".translate({ord("."): marks[0], ord(","): marks[1:]}) for value in numbers]
    )
    assert parse_numbers(text, files.astype(bool), files).values == pytest.approx(numbers)


@given(
    st.lists(st.dates(datetime.date(1926, 1, 1), TODAY), min_size=1, max_size=8),
    st.sampled_from([pattern for pattern in FORMS if "%" in pattern]),
    st.booleans(),
)
@settings(max_examples=200)
def test_a_date_in_any_form_reads_back_or_is_declared_undecided(days, pattern, stated):
    text, files = column([day.strftime(pattern) for day in days])
    try:
        parsed = parse_dates(text, files, TODAY, pattern if stated else None)
    except Undecided:
        assert not stated
        assert all(day.day <= 12 for day in days)
    else:
        assert parsed.values.astype("datetime64[D]").tolist() == days


@given(st.lists(st.text("0123456789-/.,: TZ+eapm\u0663\xb2") | st.text(), min_size=1, max_size=6))
@settings(max_examples=300)
def test_any_text_gives_a_value_or_a_reason(texts):
    text, files = column(texts)
    with contextlib.suppress(Undecided):
        dates = parse_dates(text, files, TODAY)
        assert np.isnat(dates.values[list(dates.problems)]).all()
        numbers = parse_numbers(text, files.astype(bool), files)
        assert np.isnan(numbers.values[list(numbers.problems)]).all()
        assert not np.isinf(numbers.values).any()


def reconciles(content):
    try:
        loaded = read("register", content)
    except InputError as error:
        return "file" in str(error)
    return loaded.rows_read == len(loaded.rows) + len(loaded.filtered) + len(loaded.rejected)


@given(
    st.sampled_from(
        [
            b"",
            b"PK\x03\x04",
            b"PAR1",
            b"\x1f\x8b",
            b"[{",
            b"\xff\xfe",
            b"\0\0\x27\x0a",
            b"SQLite format 3\0",
            b"segment_id,cable_type,installed_on,length\n",
        ]
    ),
    st.binary(),
)
@settings(max_examples=150)
def test_arbitrary_bytes_never_give_a_traceback(start, rest):
    assert reconciles(start + rest)


@given(
    st.sampled_from(["tabs", "all quoted", "xlsx", "parquet", "json", "zip", "utf-16"]),
    st.integers(0, 10**6),
    st.binary(max_size=3),
    st.integers(0, 3),
)
def test_a_damaged_file_never_gives_a_traceback(form, position, inserted, removed):
    content = FORMS[form](CLEAN["register"])
    content = content.encode() if isinstance(content, str) else content
    position %= len(content)
    assert reconciles(content[:position] + inserted + content[position + removed :])


@given(
    st.lists(
        st.lists(
            st.sampled_from(["A", "B", "XLPE", "1980-01-01", "5", "", "x,y", 'q"', "two\nlines", "Total"]),
            min_size=3,
            max_size=5,
        ),
        max_size=8,
    )
)
def test_every_row_is_loaded_filtered_or_rejected_exactly_once(rows):
    rows = [row for row in rows if len(row) > 3 or "two\nlines" not in row]  # that would be taken for a stray quote
    csv.writer(text := io.StringIO()).writerows([["segment_id", "cable_type", "installed_on", "length"], *rows])
    loaded = read("register", text.getvalue())
    lines = [*loaded.rows["line"], *loaded.filtered["line"], *loaded.rejected["line"]]
    assert len(set(lines)) == len(lines) == loaded.rows_read == sum(any(row) for row in rows)
