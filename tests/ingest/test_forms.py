"""Every way of saving a file gives what the clean file gives."""

import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

from tests.ingest.samples import CLEAN, read, values


def csv(rows, **options):
    return rows.to_csv(index=False, **options)


def by_kind(rows, kind, spell):
    return rows.assign(**{name: rows[name].map(spell, na_action="ignore") for name in rows.select_dtypes(kind)})


def dated(spell):
    return lambda rows: csv(
        by_kind(
            rows,
            "datetime",
            (lambda day: day.strftime(spell)) if isinstance(spell, str) else lambda day: str(spell(day)),
        )
    )


def workbook(rows, title=False):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    for row in [["Cable report"], []] * title + [list(rows)]:
        sheet.append(row)
    for row in rows.itertuples(index=False):
        sheet.append([None if pd.isna(cell) else 1234.0 if cell == "1234" else cell for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("export/data.csv", text)
    return content.getvalue()


def missing_dates_as(text):
    return lambda rows: csv(
        rows.assign(
            **{name: rows[name].dt.strftime("%Y-%m-%d").fillna(text) for name in rows.select_dtypes("datetime")}
        )
    )


FORMS = {
    **{
        encoding: lambda rows, encoding=encoding: csv(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "tabs": lambda rows: csv(rows, sep="\t"),
    "pipes": lambda rows: csv(rows, sep="|"),
    "gzip": lambda rows: gzip.compress(csv(rows).encode()),
    "zip": lambda rows: zipped(csv(rows)),
    "windows line ends": lambda rows: csv(rows, lineterminator="\r\n"),
    "all quoted": lambda rows: csv(rows, quoting=1),
    "xlsx": workbook,
    "xlsx with a title": lambda rows: workbook(rows, title=True),
    "parquet": lambda rows: rows.to_parquet(),
    "json": lambda rows: rows.to_json(orient="records", date_format="iso"),
    "json lines": lambda rows: rows.to_json(orient="records", date_format="iso", lines=True),
    "json in a wrapper": lambda rows: json.dumps(
        {"count": 4, "rows": json.loads(rows.to_json(orient="records", date_format="iso"))}
    ),
    "monthly files": lambda rows: {"a.csv": csv(rows[:2]), "b.csv": csv(rows[2:].iloc[:, ::-1])},
    "semicolons and decimal commas": lambda rows: csv(rows, sep=";", decimal=","),
    "sep line": lambda rows: "sep=;\n" + csv(rows, sep=";"),
    "thousands commas": lambda rows: csv(by_kind(rows, "float", "{:,}".format)),
    "thousands points": lambda rows: csv(
        by_kind(rows, "float", lambda x: f"{x:,}".translate(str.maketrans(",.", ".,"))), sep=";"
    ),
    "thousands spaces": lambda rows: csv(by_kind(rows, "float", lambda x: f"{x:,}".replace(",", "\xa0"))),
    "titles": lambda rows: "Cable report, all districts\nExported 1 May\n\n" + csv(rows),
    "blank rows": lambda rows: csv(rows).replace("\n", "\n\n" + "," * (rows.shape[1] - 1) + "\n"),
    "total row": lambda rows: csv(rows) + "Total,,,1636.75" + "," * (rows.shape[1] - 4) + "\n",
    "short total row": lambda rows: csv(rows) + "Grand total: 4\n",
    "repeated header": lambda rows: csv(rows[:2]) + csv(rows[2:]),
    "stray spaces": lambda rows: csv(rows).replace(",", " , "),
    "header case": lambda rows: csv(rows.rename(columns=lambda name: f" {name.replace('_', ' ').title()}")),
    "category case": lambda rows: csv(rows).replace("XLPE", "xlpe ", 1).replace("insulation", "Insulation", 1),
    "id as a float": lambda rows: csv(rows).replace("1234,", "1234.0,", 1),
    **{
        f"{yes} and {no}": lambda rows, yes=yes, no=no: csv(by_kind(rows, "bool", {True: yes, False: no}.get))
        for yes, no in (("Y", "N"), ("yes", "No"), ("1", "0"), ("T", "f"), ("Ja", "Nee"))
    },
    **{
        f"missing as {word}": lambda rows, word=word: csv(rows, na_rep=word)
        for word in ("NULL", "N/A", "#N/A", "-", "None", "NaN", "<Null>")
    },
    **{
        f"placeholder {text}": missing_dates_as(text)
        for text in ("1899-12-30", "1900-01-01", "9999-12-31", "0000-00-00", "12/30/1899 12:00:00 AM")
    },
    **{
        pattern: dated(pattern)
        for pattern in (
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d-%m-%Y 23:59",
            "%Y/%m/%d 00:00:00+00",
            "%Y%m%d",
            "%d %B %Y",
            "%b %d, %Y",
            "%d-%b-%y",
            "%m/%d/%Y 3:15:00 PM",
            "%Y-%m-%dT23:30:00-05:00",
            "%Y-%m-%dT00:30:00.000Z",
            "%a, %d %b %Y 23:00:00 GMT",
            "%a, %d %b %Y 01:00:00 +0200",
            "%a %b %d 10:00:00 %Y",
            "%d/%m/%y",
            "%m/%d/%y",
        )
    },
    "excel serials": dated(lambda day: (day - pd.Timestamp("1899-12-30")).days + 0.75),
    "epoch milliseconds": dated(lambda day: int(day.timestamp() * 1000)),
}


@pytest.mark.parametrize("source", CLEAN)
@pytest.mark.parametrize("form", FORMS)
def test_form_reads_like_the_clean_file(source, form):
    assert values(read(source, FORMS[form](CLEAN[source]))) == values(read(source, csv(CLEAN[source])))


def test_the_clean_file_reads_as_written():
    rows = read("register", csv(CLEAN["register"])).rows
    assert rows["segment_id"].tolist() == ["007", "1234", "B-9", "Cé3"]
    assert rows["length"].tolist() == pytest.approx([1.2345, 0.08025, 0.012, 0.31])
    assert rows["installed_on"].tolist() == CLEAN["register"]["installed_on"].tolist()
    assert (rows["critical"].tolist(), rows["line"].tolist()) == ([True, False, False, True], [2, 3, 4, 5])


@pytest.mark.parametrize(("source", "column"), [("register", "installed_on"), ("outages", "occurred_on")])
def test_a_bare_year_is_its_middle_and_says_so(source, column):
    loaded = read(source, dated("%Y")(CLEAN[source]))
    assert (
        loaded.rows[column].dt.strftime("%Y-%m-%d").tolist() == CLEAN[source][column].dt.strftime("%Y-07-01").tolist()
    )
    assert "bare year" in loaded.notes[0]
