import io
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from sceptical_cli.errors import UserError

ROWS = [["lab", "mass (MeV)", "error"], ["A", 493.691, 0.04], ["B", 494, "0,5"]]


def workbook(engine, **sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False, startrow=1, startcol=1)
    return file.getvalue()


def edited(rows, edit):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


def ods_with(cells):
    """A sheet with the header d,s and then a row given as XML."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook("odf", S=[["d", "s"]]))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", cells.encode() + b"</table:table>"))
    return file.getvalue()


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_sheets(read_text, engine):
    found = read_text(workbook(engine, Notes=[["Read me"]], Kaon=[["Kaon mass", None, None], *ROWS]))
    assert [(row.value, row.plus) for row in found.rows] == [(Decimal("493.691"), Decimal("0.04")), (494, 0.5)]
    two = workbook(engine, Kaon=ROWS, Pion=[["d", "s"], [139.5, 0.5], [139.6, 0]])
    assert read_text(two, sheet="kaon").unit == "MeV"
    for options, words in [({}, "Kaon, Pion.*--sheet"), ({"sheet": "Eta"}, "Kaon, Pion"), ({"sheet": 2}, "row 4")]:
        with pytest.raises(UserError, match=words):
            read_text(two, **options)


@pytest.mark.parametrize("title", ["error", "error (%)"])
def test_a_cell_shown_as_percent_is_read_as_shown(read_text, title):
    data = edited([["value", title], [200, 0.05]], lambda sheet: setattr(sheet["B2"], "number_format", "0.0%"))
    assert read_text(data).rows[0].plus == 10


def test_percent_in_ods(read_text):
    cells = '<table:table-cell/><table:table-cell office:value-type="float" office:value="200"/>'
    cells += '<table:table-cell office:value-type="percentage" office:value="0.05"/>'
    assert read_text(ods_with(f"<table:table-row>{cells}</table:table-row>")).rows[0].plus == 10


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2"])
def test_a_failed_formula_is_not_an_empty_component(read_text, cell):
    with pytest.raises(UserError, match=r'row 2, column "syst"'):
        read_text(edited([["value", "stat", "syst"], [1, 0.1, cell]], lambda sheet: None))


def test_hidden_rows_are_warned_of(read_text):
    found = read_text(edited(ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)))
    assert "hidden" in found.source.warnings[0]


def test_workbooks_that_would_fill_the_memory(read_text):
    bomb = io.BytesIO(workbook("openpyxl", S=ROWS))
    with zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 50_000_001)
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    repeated = ods_with(f'<table:table-row table:number-rows-repeated="900000">{cell}</table:table-row>')
    for data in (bomb.getvalue(), edited(ROWS, lambda sheet: sheet.cell(900_000, 1000, 1)), repeated):
        with pytest.raises(UserError, match="limit"):
            read_text(data)
