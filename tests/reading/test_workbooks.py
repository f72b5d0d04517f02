import io
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from sceptical_cli.errors import UserError
from sceptical_cli.reading import read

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


def xlsxwriter_book(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([["lab", "mass", "stat"], ["A", 10, 0.3], ["B", 11, 0.3]]):
            sheet.write_row(i, 0, row)
        fill(sheet)
    return file.getvalue()


def xls(rows, edit=lambda sheet: None):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Résumé ζ", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    edit(sheet)
    book.save(file)
    return file.getvalue()


def errors(found):
    return [float(row.plus) for row in found.included]


@pytest.mark.parametrize(("title", "column"), [("syst", 3), ("mass", 1), ("exclude", 3), ("k", 3)])
def test_a_formula_that_was_never_calculated_is_not_zero(read_text, title, column):
    with pytest.raises(UserError, match="formula"):
        read_text(xlsxwriter_book(lambda sheet: sheet.write_column(0, column, [title, "=1+1", "=1+1"])))


def test_formulas_that_have_a_result_or_are_not_used(read_text):
    def fill(sheet):
        sheet.write_column(0, 4, ["weight", "=1/C2^2", "=1/C3^2"])
        sheet.write(0, 3, "syst")
        for row in 1, 2:
            sheet.write_formula(row, 3, "=0.2*2", None, 0.4)

    assert errors(read_text(xlsxwriter_book(fill))) == [0.5, 0.5]


def test_a_merged_cell_counts_for_all_its_rows(read_text):
    rows = [["lab", "mass", "stat", "syst"], ["A", 10, 0.3, 0.4], ["B", 11, 0.3], ["C", 12, 0.3]]
    file = io.BytesIO()
    frame = pd.DataFrame({"syst": [0.4, 0.4, 0], "lab": list("ABC"), "mass": [10, 11, 12], "stat": 0.3})
    frame.set_index(["syst", "lab"]).to_excel(file, engine="odf")
    books = edited(rows, lambda sheet: sheet.merge_cells("D2:D3")), xls(rows, lambda sheet: sheet.merge(1, 2, 3, 3))
    for data in (*books, file.getvalue()):
        assert errors(read_text(data)) == [0.5, 0.5, 0.3]


def test_a_merged_value_does_not_count_twice(read_text):
    rows = [["lab", "mass", "error"], ["A", 10, 0.3], ["B", None, 0.4], ["C", 12, 0.3]]
    with pytest.raises(UserError, match=r"row 3.*twice"):
        read_text(edited(rows, lambda sheet: sheet.merge_cells("B2:B3")))
    rows[2] = []
    assert errors(read_text(edited(rows, lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABC"]))) == [0.3, 0.3]


def test_a_merged_title_counts_for_the_titles_under_it(read_text):
    rows = [["lab", "mass", "error (%)"], [None, None, "stat", "syst"], ["A", 200, 3, 4]]
    data = edited(rows, lambda sheet: [sheet.merge_cells(cells) for cells in ("A1:A2", "B1:B2", "C1:D1")])
    assert errors(read_text(data)) == [10]


def test_xls_is_read_as_shown(read_text):
    rows = [["value", "stat", "syst"], *([200 + i, 6, 8] for i in range(600))]
    assert errors(read_text(xls(rows))) == [10] * 600
    percent = xlwt.easyxf(num_format_str="0.000%")
    assert errors(read_text(xls(rows[:2], lambda sheet: sheet.write(1, 2, 0.04, percent)))) == [10]
    assert "hidden" in read_text(xls(rows[:3], lambda sheet: setattr(sheet.row(1), "hidden", True))).source.warnings[0]
    for edit, words in [
        (lambda sheet: sheet.write(1, 2, xlwt.Formula("B2*2")), "never calculated"),
        (lambda sheet: sheet.row(1).set_cell_error(2, 7), "#ERROR!"),
        (lambda sheet: sheet.write(65_000, 250, 1), "limit"),
    ]:
        with pytest.raises(UserError, match=words):
            read_text(xls(rows[:2], edit))
    with pytest.raises(UserError, match="not a readable workbook"):
        read_text(xls(rows)[:3000])


@pytest.mark.parametrize(("title", "formats"), [("mass", ("General", '0.0" g"')), ("mass (grams)", ('0.0" g"',) * 2)])
def test_a_unit_that_only_a_number_format_gives_is_taken_with_a_warning(tmp_path, title, formats):
    book = openpyxl.Workbook()
    for row in [[title, "error"], [10.1, 0.2], [10.4, 0.3]]:
        book.active.append(row)
    for row in book.active.iter_rows(min_row=2):
        row[0].number_format, row[1].number_format = formats
    book.save(tmp_path / "a.xlsx")
    data = read(tmp_path / "a.xlsx")
    assert [(float(row.value), float(row.plus)) for row in data.rows] == [(10.1, 0.2), (10.4, 0.3)]
    assert data.unit == "g" and "number format" in data.source.warnings[0]
