"""What a file shows beside the stored digits: number formats, footnote marks, comments and nulls."""

import io

import pytest
import xlsxwriter
import xlwt
from astropy.io import fits
from odf import number, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.workbooks.number_formats import as_shown
from sceptical_cli.reading.formats.workbooks.workbook import read as read_workbook

RIGHT = [(2.5, 0.3), (2.7, 0.2)]
HARMLESS = ["General", "0.00", "#,##0.00", "0.00E+00", "##0.0E+0", "0.00_%", "0.00*%", "#,##0_%_);(#,##0)_%", "@"]
HARMLESS += [
    "[$%]0.0",
    "[$€-407] #,##0.00",
    '"$"0.00',
    "+0.0;-0.0",
    "0.0;[Red]\\-0.0",
    '"± "0.0',
    "# ?/?",
    "0.000\\ 000",
]
HARMLESS += [
    '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-',
    '0.0;-0.0;"-"',
    "[Blue]General",
    "0.",
]


def pairs(found):
    return [(float(row.value), float(row.plus)) for row in found.included]


@pytest.mark.parametrize("code", HARMLESS)
def test_harmless_formats(code):
    for stored in "1234.5678", "-2", "0":
        assert as_shown(stored, code) == (stored, "")


@pytest.mark.parametrize(
    ("stored", "code", "cell", "doubt"),
    [
        ("0.021", "0.00%_)", "2.1%", ""),
        ("-0.021", "0.0 %;[Red]-0.0 %", "-2.1%", ""),
        ("0.021", "%0.0", "2.1%", ""),
        ("0.021", '[<0.001]"<0.1%";0.0%', "2.1%", ""),
        ("0.0005", '[<0.001]"<0.1%";0.0%', "<0.1%", ""),
        ("2", "[<1]0.0%;0.0", "2", ""),
        ("2", "0.0\\%", "2%", ""),
        ("2", '0.0" ‰"', "2‰", ""),
        ("2", 'General" ppm"', "2 ppm", ""),
        ("2", '"<"0.0', "<2", ""),
        ("2", '0.0"E-3"', "2 E-3", ""),
        ("2", '0.0" ×10⁻³"', "2×10⁻³", ""),
        ("0", '0.0;-0.0;"n.d."', "n.d.", ""),
        ("2500", '0.0," kg"', "2.500 kg", ""),
        ("2500", "#,##0.0,", "2.500", "2.500"),
        ("2500", '0.0,"k"', "2500", "2.500 k"),
        ("2", '0" Stück"', "2", "2 Stück"),
        ("0.02", '0%" (2σ)"', "2%", "2% (2σ)"),
        ("2", '0"5"', "2", "25"),
        ("2", ";;;", "2", "nothing"),
    ],
)
def test_formats_that_mean_something(stored, code, cell, doubt):
    assert as_shown(stored, code) == (cell, doubt)


def xlsx(value, error, code="General", **options):
    """`value` may be a text and its superscript."""
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["value", "error"])
        if isinstance(value, tuple):
            sheet.write_rich_string(1, 0, value[0], book.add_format({"font_script": 1}), value[1])
        else:
            sheet.write(1, 0, value)
        sheet.write(1, 1, error, book.add_format({"num_format": code}))
    return file.getvalue()


def xls(value, error, code="General"):
    book = xlwt.Workbook()
    sheet, other = book.add_sheet("results"), book.add_sheet("notes")
    for row in range(200):  # so that the strings fill several records
        other.write(row, 0, f"note {row} " + "xζ"[row % 2] * 90)
    sheet.write(0, 0, "value")
    sheet.write(0, 1, "error")
    if isinstance(value, tuple):
        sheet.write_rich_text(1, 0, [value[0], (value[1], xlwt.easyfont("escapement superscript"))])
    else:
        sheet.write(1, 0, value)
    sheet.write(1, 1, error, xlwt.easyxf(num_format_str=code))
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(value, error, code="General"):
    """The error's format is its column's, as LibreOffice writes it."""
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="results")
    before, _, after = code.replace('"', "").replace("General", "0").partition("0")
    shown = (number.PercentageStyle if code == "0%" else number.NumberStyle)(name="N1")
    for part in number.Text(text=before), number.Number(), number.Text(text=after):
        shown.addElement(part)
    book.styles.addElement(shown)
    raised = style.Style(name="T1", family="text")
    raised.addElement(style.TextProperties(textposition="super 58%"))
    for one in raised, style.Style(name="ce1", family="table-cell", datastylename="N1"):
        book.automaticstyles.addElement(one)
    sheet.addElement(table.TableColumn())
    sheet.addElement(table.TableColumn(defaultcellstylename="ce1"))
    for cells in ("value", "error"), (value, error):
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            if isinstance(cell, float | int):
                row.addElement(table.TableCell(valuetype="float", value=cell))
                continue
            row.addElement(box := table.TableCell(valuetype="string"))
            box.addElement(paragraph := text.P(text=cell if isinstance(cell, str) else cell[0]))
            if isinstance(cell, tuple):
                paragraph.addElement(text.Span(stylename="T1", text=cell[1]))
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("book", [xlsx, xls, ods])
def test_each_workbook_is_read_as_shown(read_text, book):
    for error, code in (0.05, "0%"), (5, '0"%"'), (10, "General"):
        found = read_text(book(200, error, code))
        assert (pairs(found), found.source.warnings) == ([(200, 10)], ())
    found = read_text(book(200, 5, '0" mg"'))
    assert pairs(found) == [(200, 5)] and "mg" in found.source.warnings[0]
    with pytest.raises(UserError, match=r"row 2.*limit"):
        read_text(book(200, 5, '"<"0'))
    assert "row 2, column 2" in read_text(book(200, 5, '0" (2σ)"')).source.warnings[0]


def test_conditions_and_scaling_in_ods():
    book = OpenDocumentSpreadsheet()
    small, usual = number.NumberStyle(name="N1P0"), number.NumberStyle(name="N1")
    small.addElement(number.Text(text="<1"))
    usual.addElement(number.Number(displayfactor=1000))
    usual.addElement(number.Text(text=" kg"))
    usual.addElement(style.Map(condition="value()<1", applystylename="N1P0"))
    for one in small, usual, style.Style(name="ce1", family="table-cell", datastylename="N1"):
        book.styles.addElement(one)
    book.spreadsheet.addElement(sheet := table.Table(name="results"))
    sheet.addElement(row := table.TableRow())
    for value in 0.5, 2500:
        row.addElement(table.TableCell(valuetype="float", value=value, stylename="ce1"))
    book.write(file := io.BytesIO())
    assert read_workbook(File("book", file.getvalue(), ReadOptions())).rows[0].cells == ["<1", "2.500 kg"]


@pytest.mark.parametrize("book", [xlsx, xls, ods, lambda *cells: xlsx(*cells, constant_memory=True)])
def test_a_superscript_in_a_workbook_is_no_digit(read_text, book):
    found = read_text(book(("2.5", "1"), 0.3))
    assert pairs(found) == [(2.5, 0.3)] and "footnote" in found.source.warnings[0]
    assert pairs(read_text(book(("2.5×10", "3"), 30))) == [(2500, 30)]
    with pytest.raises(UserError):
        read_text(book(("10", "3"), 30))


def markdown(cell="2.500", more=""):
    return f"| lab | value | error |\n|---|---|---|\n| A | {cell} | 0.3 |\n{more}| C | 2.7 | 0.2 |\n"


def bare_latex(cell="2.500", more=""):
    return f"lab & value & error \\\\\nA & {cell} & 0.3 \\\\\n{more}C & 2.7 & 0.2 \\\\\n"


def latex(*parts):
    return f"\\begin{{tabular}}{{lll}}\n{bare_latex(*parts)}\\end{{tabular}}\n"


def csv(cell):
    return f"lab;value;error\nA;{cell};0.3\nC;2.7;0.2\n"


MARKS = {
    csv: ["¹", " ¹²", "⁽¹⁾", "ᵃ", " ᵃ", "†", "^1", "^{a}"],
    markdown: [
        "[1](#r)",
        " [1](#r)",
        "[^1]",
        "<sup>1</sup>",
        "<sup>[1](#r)</sup>",
        "[[1]](#r)",
        "^1^",
        "&sup1;",
        "$^1$",
    ],
    latex: [
        "$^1$",
        "$^{1,2}$",
        r"$^{\rm a}$",
        r"\textsuperscript{1}",
        r"\tnote{1}",
        r"\footnotemark[1]",
        r"$^\dagger$",
    ],
}
MARKS[latex] += [r"\footnote{From run 2.}", r"\cite{1}", r"~\citep{12}", r"${}^{\mathrm{b}}$"]


@pytest.mark.parametrize(("form", "mark"), [(form, mark) for form in MARKS for mark in MARKS[form]])
def test_a_footnote_mark_is_no_digit(read_text, form, mark):
    found = read_text(form("2.500" + mark))
    assert pairs(found) == RIGHT and "footnote" in found.source.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        *map(csv, ["2.5⑴", "2.5⓪", "2.5₁", "2.5[3]", "10³", "2.5²", "2.5^2", "2.5⁻³"]),
        *map(markdown, ["2.5**1**", "2.5`1`", "**2.5**1", "[1](#r)2.5", "2.5<sub>1</sub>", "~~2.4~~ 2.5"]),
        *map(latex, ["2.500$_1$", r"\sout{2.5}", r"2.5\ref{1}"]),
    ],
)
def test_other_markup_in_a_number_is_refused(read_text, content):
    with pytest.raises(UserError, match="line"):
        read_text(content)


@pytest.mark.parametrize(
    "content",
    [
        *map(markdown, ["<b>2.5</b>", "[2.5](a.md)", "2.5<!-- 1 -->", "2.5 <!-- was | 9 -->"]),
        markdown(more="<!--\n| B | 7.9 | 0.4 |\n| D | 7.7 | 0.4 |\n-->\n"),
        markdown(more="<!-- | B | 7.9 | 0.4 |\n| D | 7.7 | 0.4 | -->\n"),
        markdown(more="| <del>B</del> | 7.9 | 0.4 |\n[//]: # (| D | 7.7 | 0.4 |)\n"),
        f"<!--\n{markdown('7.9')}-->\n{markdown()}",
        f"{markdown()}\n<!-- old\n\n{markdown('7.9')}\n-->",
        *(
            form("2.5", rule + "% B & 7.9 & 0.4 \\\\\n")
            for form in (latex, bare_latex)
            for rule in ("", r"\hline ", r"\midrule")
        ),
        latex("2.5", r"\cmidrule(lr){2-3} % B & 7.9 & 0.4 \\" + "\n"),
        latex("2.5", "\\iffalse\nB & 7.9 & 0.4 \\\\\n\\fi\n"),
        latex("2.5", "\\begin{comment}\nB & 7.9 & 0.4 \\\\\n\\end{comment}\n"),
        latex().replace("0.2 \\\\", "0.2 % \\\\"),
    ],
)
def test_comments_and_harmless_markup(read_text, content):
    assert pairs(read_text(content)) == RIGHT


def test_another_programs_comment_is_warned_of(read_text):
    assert "line 3" in read_text("lab,value,error\nA,2.5,0.3\n% B,7.9,0.4\n").source.warnings[0]


def fits_file(kind, *columns, **header):
    part = kind.from_columns([fits.Column(name, form, array=cells) for name, form, cells in columns])
    fits.HDUList([fits.PrimaryHDU(), part]).writeto(file := io.BytesIO())
    cards = "".join(str(fits.Card(*card)) for card in header.items()).encode() + b"END".ljust(80)
    data = file.getvalue()
    at = data.rindex(b"END".ljust(80))
    return data[:at] + cards + data[at + len(cards) :]


def cds(note, cell):
    rule = "-" * 80
    head = f"Byte-by-byte Description of file: t\n{rule}\n Bytes Format Units Label Explanations\n{rule}\n"
    columns = f" 1- 6 F6.2 km/s M {note} Speed\n 8-11 F4.2 km/s e_M Error\n"
    return f"{head}{columns}{rule}\n  2.50 0.30\n  2.70 0.20\n{cell:>6} 0.50"


def test_nulls(read_text):
    ascii_columns = ("M", "F6.2", [2.5, 2.7, 9.99]), ("e_M", "F4.2", [0.3, 0.2, 0.5])
    whole = ("M", "I6", [25, 27, 999]), ascii_columns[1]
    for content in [
        cds("?=0", "0.00"),
        cds("*[0/9]?=-9.9", "-9.90"),
        cds("?", ""),
        "|M     |e_M   |\n|double|double|\n|km/s  |km/s  |\n|-99   |-99   |\n 2.5    0.3\n 2.7    0.2\n -99.0  0.5\n",
        fits_file(
            fits.BinTableHDU, ("M", "J", [15, 17, -9]), ("e_M", "D", [0.3, 0.2, 0.5]), TNULL1=-9, TZERO1=1, TSCAL1=0.1
        ),
        fits_file(fits.TableHDU, *ascii_columns, TNULL1="NaN").replace(b"  9.99", b"   NaN"),
        fits_file(fits.TableHDU, *ascii_columns, TNULL1="***").replace(b"  9.99", b"   ***"),
        fits_file(fits.TableHDU, *ascii_columns, TNULL1="9.99"),
        fits_file(fits.TableHDU, *whole, TSCAL1=0.1).replace(b"   999", b"      "),
    ]:
        with pytest.raises(UserError, match="value is missing"):
            read_text(content)
        assert sum(pairs(read_text(content, skip_incomplete=True)), ()) == pytest.approx(sum(RIGHT, ()))
