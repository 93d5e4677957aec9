"""The smallest files of the formats that no installed library writes. Each takes rows and merged ranges."""

import html
import io
import quopri
import struct
import zipfile

import xlsxwriter


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def _cells(rows, merged):
    """Each row as (value, rows spanned, columns spanned), with None for a cell that another covers."""
    grid = [[(value, 1, 1) for value in row] for row in rows]
    for top, left, bottom, right in merged:
        for row in range(top, bottom + 1):
            grid[row][left : right + 1] = [None] * (right - left + 1)
        grid[top][left] = rows[top][left], bottom - top + 1, right - left + 1
    return grid


def _filled(rows):
    return [(top, left, value) for top, row in enumerate(rows) for left, value in enumerate(row) if value != ""]


def xlsx(rows, merged=()):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for corners in merged:
            sheet.merge_range(*corners, "")
        for top, left, value in _filled(rows):
            sheet.write(top, left, value)
    return content.getvalue()


def ods(rows, merged=()):
    def cell(entry):
        if entry is None:
            return "<table:covered-table-cell/>"
        value, down, across = entry
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        return f"<table:table-cell {kind} {spans}><text:p>{html.escape(str(value))}</text:p></table:table-cell>"

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    sheet = '<office:body><office:spreadsheet><table:table table:name="S">'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in _cells(rows, merged))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": '<manifest:manifest xmlns:manifest="urn:m"/>',
            "content.xml": f"<office:document-content {spaces}>{sheet}"
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        }
    )


def xls(rows, merged=()):
    """BIFF8 in a compound file of one table sector, one directory sector and the stream."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def opening(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def cell(top, left, value):
        place = struct.pack("<HHH", top, left, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, start, size)

    ranges = b"".join(struct.pack("<4H", top, bottom, left, right) for top, left, bottom, right in merged)
    stream = opening(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"S") + record(10) + opening(16)
    stream += b"".join(cell(*each) for each in _filled(rows))
    stream += record(0xE5, struct.pack("<H", len(merged)) + ranges) + record(10)
    sectors = max(8, -(-len(stream) // 512))
    header = struct.pack(
        "<8s16x5H6x9i", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    chain = struct.pack(f"<{sectors + 2}i", -3, -2, *range(3, sectors + 2), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, sectors * 512)
    parts = (header + b"\0" * 4).ljust(512, b"\xff"), chain.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(parts) + stream.ljust(sectors * 512, b"\0")


def xlsb(rows, merged=()):
    def record(kind, data=b""):
        return b"".join(bytes([n] if n < 128 else [n & 127 | 128, n >> 7]) for n in (kind, len(data))) + data

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for top, row in enumerate(rows):
        sheet += record(0, struct.pack("<I21x", top))
        for _, left, value in _filled([row]):
            kind, data = (6, wide(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            sheet += record(kind, struct.pack("<II", left, 0) + data)
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", t, b, left, r)) for t, left, b, r in merged)
    listed = record(143) + record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("S")) + record(144)
    links = '<Relationships><Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "xl/workbook.bin": record(131) + listed + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": links,
            "xl/worksheets/sheet1.bin": sheet + record(130),
        }
    )


def web_page(rows, merged=()):
    """In Windows-1250, within a table that lays out the page, and with no end tags for cells."""
    body = "".join(
        "<tr>"
        + "".join(f"<td rowspan={c[1]} colspan='{c[2]}'><b>{html.escape(str(c[0])) or '&nbsp;'}</b>" for c in row if c)
        for row in _cells(rows, merged)
    )
    page = f'<meta charset="windows-1250"><table><tr><td>Menu</td><td><table>{body}</table></td></tr></table>'
    return page.encode("cp1250")


def mhtml(rows, merged=()):
    whole = b'MIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n\tboundary="b"\r\n\r\n--b\r\n'
    part = b"Content-Type: text/html\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
    return whole + part + quopri.encodestring(web_page(rows, merged)) + b"\r\n--b--"


def excel_xml(rows, merged=()):
    def cell(left, value, down, across):
        data = f'<Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{html.escape(str(value))}</Data>'
        return f'<Cell ss:Index="{left + 1}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}">{data}</Cell>'

    body = "".join(
        f"<Row>{''.join(cell(left, *entry) for left, entry in enumerate(row) if entry and entry[0] != '')}</Row>"
        for row in _cells(rows, merged)
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="S"><Table>{body}</Table></Worksheet></Workbook>'
    ).encode()


SHEET_WRITERS = (xlsx, xls, xlsb, ods, web_page, mhtml, excel_xml)
