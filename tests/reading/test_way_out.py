"""--lines, named columns and --skip-incomplete, and what is said when no reading is found."""

import re

import openpyxl
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read

RIGHT = [(12.31, 0.08), (12.44, 0.05), (12.38, 0.11)]


def pairs(data):
    return [(float(row.value), float(row.plus)) for row in data.included]


@pytest.mark.parametrize(
    ("content", "lines", "value"),
    [
        ('Run "7\nx,T,dT\n,a,b\n,c,d\nA,12.31,0.08\nB,12.44,0.05,,late,3\nC,12.38,0.11,1\nsum,1,2,3', "5-7", 2),
        ("x;y\n1,5;2,5\n3,5;4,5\n\nT dT\n12.31 0.08\n12.44 0.05 redone\n12.38 0.11 7 8\n", "6-", 1),
        ("NAME = x\n& 12.31  0.08  1999\n& 12.44  0.05  2004\n& 12.38  0.11  2011\nEND", "2-4", 2),
        ("Ash 1999  12.31  0.08\nElm 2004  12.44  0.05\nOak 2011  12.38  0.11", "1-3", 2),
        ("Ash 1999  12.31  0.08\nElm 2004  12.44  0.05\nOak 2011  12.38  0.11", "1-3", 3),
        ("|a|b|\n|-|-|\n|1.0|2.0|\n\n|T|u|\n|-|-|\n|**12.31**|0.08|\n|12.44|0.05|\n|12.38|0.11|", "7-9", 1),
        ("|a|b|\n|-|-|\n|1.0|2.0|\n\nAs measured:\n\n12.31 0.08\n12.44 0.05\n12.38 0.11", "7-9", 1),
        ("\\begin{tabular}{lcc}\n\\multicolumn{3}{c}{T}\\\\\nA & 12.31 & 0.08\\\\\nB & 12.44 & 0.05\\\\\n"
         "C & 12.38 & 0.11\\\\\nD & 1 & 2\\\\\n\\end{tabular}", "3-5", 2),
        ("T\tu\n12,31\t0,08\n12,44\t0,05\tx\n12,38\t0,11", (1, 4), 1),
    ],
)  # fmt: skip
def test_lines_and_numbers_always_work(read_text, content, lines, value):
    assert pairs(read_text(content, lines=lines, value=value, uncertainty=value + 1)) == RIGHT


BLOCKS = (
    "lab,mass,error\nA,1.0,0.1\nB,1.1,0.1\n\nlab,T (K),2σ\nZ,,\nY,9,1\nA,12.31,0.16\nB,12.44,0.10\nC,12.38,0.22\nX,7,1"
)


@pytest.mark.parametrize("options", [{}, {"value": "T"}, {"value": 2, "uncertainty": "2σ"}])
def test_the_nearest_header_keeps_its_meaning(read_text, options):
    data = read_text(BLOCKS, lines="8-10", **options)
    assert pairs(data) == RIGHT and data.unit == "K"


@pytest.mark.parametrize("header", ["T,2σ\n", "T,error\n,2σ\n", "# T, 2σ\n"])
def test_a_remark_between_the_rows_is_no_header(read_text, header):
    first = header.count("\n") + 3
    assert pairs(read_text(f"{header}1.5,0.2\nsecond run\n12.31,0.16", lines=f"{first}-")) == RIGHT[:1]


@pytest.mark.parametrize("above", ["T,2σ", "T,error\n,(%)", "# errors are 2 sigma"])
def test_a_title_outside_the_lines_gives_a_warning(read_text, above):
    line = above.count("\n") + 2
    data = read_text(f"{above}\n12.31,0.08", lines=f"{line}-{line}", value=1, uncertainty=2)
    assert pairs(data) == RIGHT[:1] and "not heeded" in data.source.warnings[0]


@pytest.mark.parametrize("lines", ["0-3", "5-3", "3", "a-b", "-4", "90-99"])
def test_bad_lines(read_text, lines):
    with pytest.raises(UserError, match="--lines"):
        read_text(BLOCKS, lines=lines)


@pytest.mark.parametrize(
    "content",
    [
        "lab,T,u\nA,12.31,0.08,3.5,x\nB,12.44,0.05,4.5,y\nC,12.38,0.11,1.5,z",
        "lab,T,u\nA,12.31,0.08,3.5\nB,12.44,0.05,4.5\nC,12.38,0.11,1.5",
        "x,T,u,a,b\n0.5,12.31,0.08\n0.6,12.44,0.05,1,2,3\n0.7,12.38,0.11,1",
        "lab T u note\nA 12.31 0.08\nB 12.44 0.05 see page 3\nC 12.38 0.11 ok",
    ],
)
def test_cells_beyond_the_named_columns_do_not_matter(read_text, content):
    for names in (("T", "u"), (2, 3)):
        assert pairs(read_text(content, value=names[0], uncertainty=names[1])) == RIGHT


@pytest.mark.parametrize(
    "content",
    [
        "lab,T,u\nA,12.31,0.08\nSmith, 2019,12.44,0.05",
        "lab T u\nAsh 1999 12.31 0.08\nElm 2004 12.44 0.05",
        "T,u\n12,31,1,08\n12,44,1,05",
        "lab T u year\nA 12.31 0.08 1999\nB 12.31 0.08 1999\n12.44 0.05 2004",
    ],
)
def test_cells_that_shifted_are_still_refused(read_text, content):
    with pytest.raises(UserError, match="cells but"):
        read_text(content, value="T", uncertainty="u")


@pytest.mark.parametrize(
    "content",
    [
        "Spot,U,age,spread\nA,212,12.31,0.08\nB,95,12.44,0.05\nC,340,12.38,0.11\n,note",
        "*TITLE a, b\n*UNIT min\n& 7 12.31  0.08  Ash\n& 9 12.44  0.05  Beech (new)\n& 3 12.38  0.11  Cedar",
        "a,b,c,d\n1.5,2.5,12.31,0.08\n1.5,2.5,12.44,0.05\n1.5,2.5,12.38,0.11\n\na,b,c,d\n1,2,3,4",
    ],
)
def test_the_command_that_is_shown_works(read_text, content):
    with pytest.raises(UserError) as refusal:
        read_text(content)
    shown = str(refusal.value).splitlines()
    heading, row = (next(line for line in shown if text in line) for text in ("[1]", "12.31  0.08"))
    value = int(heading[row.index("12.31") + 1])
    lines = re.search(r"--lines (\S+) --value COL", str(refusal.value))[1]
    assert pairs(read_text(content, lines=lines, value=value, uncertainty=value + 1)) == RIGHT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("- name: A\n  value: 1.2\n  error: 0.1\n- name: B\n  value: 1.3\n  error: 0.2", "YAML, but not a HEPData"),
        ("results:\n  - {name: A, value: 1.2, error: 0.1}\n  - {name: B, value: 1.3, error: 0.2}", "YAML"),
        ("value: [1.2, 1.3, 1.4]\nerror: [0.1, 0.2, 0.1]", "YAML"),
        ("north: [1.2, 0.1]\nsouth: [1.3, 0.2]", "YAML"),
        ("data:\n  - [1.2, 0.1]\n  - [1.3, 0.2]", "YAML"),
        ("Ann,Bo,Cy\n2.14(4),2.09(6),2.17(5)", "line 2: 3 results .* across"),
        ("2.14 ± 0.04; 2.09 ± 0.06", "line 1: 2 results .* across"),
        ("lab,x\nA,0.45 (0.22-0.92)\nB,1.60 (0.80-3.20)", "line 2.*--interval"),
        ("lab;x\nA;0.45 [0.22, 0.92]\nB;1.60 [0.80, 3.20]", "line 2.*--interval"),
        ("lab,x\nA,0.45 (0.22 to 0.92)\nB,1.60 (0.80 to 3.20)", "line 2.*--interval"),
        ("lab,x,error\nA,0.45,0.22–0.92\nB,1.60,0.80–3.20", "line 2.*--interval"),
        ("study,n,OR (95% CI)\nA,20,0.45 (0.22-0.92)\nB,31,1.60 (0.80-3.20)", "--interval"),
        ("<table>\n<tr><td>1.2</td><td>0.1</td></tr>\n</table>", "HTML"),
        ("[run1]\nvalue = 1.2\nerror = 0.1\n[run2]\nvalue = 1.3\nerror = 0.2", "TOML"),
        ("g,9.81 ± 0.02,9.79 ± 0.03", "across"),
        ("lab,x\nA,1.2 ± 0.1 (preliminary)\nB,1.3 ± 0.1 see text", "line 2.*words follow.* 1.2 ± 0.1"),
        ("lab,x,u\nA,1.25 approx,0.1\nB,1.35 approx,0.1", "line 2.*words follow.* 1.25"),
        ("lab,x\nA,1.2 ± 0.1\nB,1.3 ± 0.1\nC,1.4 ± 0.1 [12]", "line 4.*words follow 1.4 ± 0.1"),
    ],
)
def test_a_file_that_is_not_read_is_told_for_what_it_is(read_text, content, words):
    with pytest.raises(UserError, match=words):
        read_text(content)


def test_no_column_is_offered_alone_if_others_have_an_uncertainty(read_text):
    for header in ("auc,se.auc,mean.age,sd.age", "r.index,se,mean age,sd", "n.eff,n.eff.se,mean.age,sd.age"):
        with pytest.raises(UserError) as refusal:
            read_text(f"{header}\n0.74,0.02,61.2,9.8\n0.79,0.03,66.0,11.4")
        message = str(refusal.value).partition("\n")[0]
        assert header.partition(",")[0] in message and "Only" not in message


@pytest.mark.parametrize(
    "content",
    [
        "lab,x,u\nP,5.2,\nA,12.31,0.08\nQ,NA,0.1\nB,12.44,0.05\nR,5.6,0\nC,12.38,0.11",
        "lab,x,u\nP,5.2,?\nA,12.31,0.08\nQ,n.d.,0.1\nB,12.44,0.05\nR,5.6\nC,12.38,0.11",
        "lab x u\nP 5.2\nA 12.31 0.08\nQ - 0.1\nB 12.44 0.05\nR 5.6 0.00\nC 12.38 0.11",
        "lab,x\nP,5.2\nA,12.31(8)\nQ,7\nB,12.44(5)\nR,5.6(0)\nC,12.38(11)",
        "lab,x,plus,minus\nP,5.2,1,\nA,12.31,0.08,0.08\nQ,1,,\nB,12.44,0.05,0.05\nR,5.6,0,0\nC,12.38,0.11,0.11",
    ],
)
def test_incomplete_rows_are_named_together(read_text, content):
    names = "P (line 2), Q (line 4), R (line 6)"
    with pytest.raises(UserError, match=re.escape(names) + ".*--skip-incomplete"):
        read_text(content)
    data = read_text(content, skip_incomplete=True)
    assert pairs(data) == RIGHT and names in data.source.notes[-1]


def test_skipping_hides_no_other_fault_and_keeps_a_budget_in_step(read_text):
    with pytest.raises(UserError, match=r"line 3.*not a number"):
        read_text("x,u\n1.0,\n1.O,0.1\n1.2,0.1", skip_incomplete=True)
    data = read_text("x,stat,syst\n1,3,4\n,1,1\n2,4,3", skip_incomplete=True, shared="syst")
    assert data.correlation[0, 1] == pytest.approx(12 / 25)


def test_lines_are_the_rows_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Run", 7], ["T", "+/-"], ["238U", "x"], *RIGHT, [], ["other", 1, 2]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert pairs(read(tmp_path / "a.xlsx", ReadOptions(lines="4-6", value=1, uncertainty=2))) == RIGHT


def table_of(header, form):
    return header + "".join(f"\n{form.format(label, *pair)}" for label, pair in zip("ABC", RIGHT, strict=True))


@pytest.mark.parametrize(
    "form",
    [
        "{} {} {} (Beech 2004)",
        "{}  {}  {}  (2004)",
        "{} {} {} [12]",
        '{},{},{},"',
        '{},{},{},"two\nlines"',
        "Le Roy {},{},{},1 2 3",
        "{},{},{},x;1;2",
        "{}|{}|{}|1,2,3",
    ],
)
def test_what_follows_the_columns_in_use_does_not_matter(read_text, form):
    assert pairs(read_text(table_of("title", form), lines="2-", value=2, uncertainty=3)) == RIGHT


def test_a_comment_is_not_taken_for_per_cent(read_text):
    content, place = table_of("title", "{} {} {} % note"), {"lines": "2-", "value": 2, "uncertainty": 3}
    with pytest.raises(UserError, match="--uncertainty-as absolute"):
        read_text(content, **place)
    assert pairs(read_text(content, uncertainty_as="absolute", **place)) == RIGHT


def test_extra_cells_after_whole_numbers(read_text):
    data = read_text("lab,age,err\nA,2010,35,7\nB,1965,50\nC,1990,40,1,2", value="age", uncertainty="err")
    assert pairs(data) == [(2010, 35), (1965, 50), (1990, 40)]
    with pytest.raises(UserError, match="line 3"):
        read_text("lab,m,err\nA,494,1\nB,493,7,0,5", value="m", uncertainty="err")


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("lab,x,u\nP,5.2,not given\nQ,5.3,#DIV/0!", "{},{},{}", {}),
        ("lab,x,u\nP,n.d.,0.1", "{},{},{}", {"lines": "2-", "value": 2, "uncertainty": 3}),
        ("lab,x,u\nP,pending,0.1", "{},{},{}", {}),
        ("lab,x,U,k\nP,5.2,0,", "{},{},{},1", {}),
        ("lab,x\nP,5.2 ± ?\nQ,5.2\nR,5.3\nS,5.4\nT,5.5", "{},{} ± {}", {}),
    ],
)
def test_other_ways_to_be_incomplete(read_text, header, form, options):
    with pytest.raises(UserError, match="--skip-incomplete"):
        read_text(table_of(header, form), **options)
    assert pairs(read_text(table_of(header, form), skip_incomplete=True, **options)) == RIGHT


@pytest.mark.parametrize("header", ["fsigma8,error", r"$f\sigma_8$,error", "S8,u"])
def test_symbols_of_cosmology_are_values(read_text, header):
    assert pairs(read_text(table_of(f"survey,{header}", "{},{},{}"))) == RIGHT


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("lab,x,u\nA,10.1,0.2\nB,10.5,0.2\nA+B combined,10.30,0.14\nC,11.0,0.1\nD,11.4,0.3", r"--exclude 'A\+B"),
        ("lab,x,u\nA,10.12,0.21\nOverall,10.16,0.22\nB,10.43,0.30\nC,9.87,0.25\nD,10.25,0.18", "--exclude Overall"),
        ("lab,x,error (%)\nA,10.12,2.1\nB,10.43,2.9\nC,9.87,2.5\nD,10.25,1.8\nE,10.16,1.1", "--exclude E"),
        ("lab,Age,Depth,AgeError\nA,31.25,5.12,0.14\nB,14.71,5.18,0.13", "by its place.*Depth"),
        ("study,O.R.,SE\nA,0.5,0.3\nB,1.5,0.4", "--log"),
        (",A,B,C\nT,2.14,2.09,2.17\nu(T),0.04,0.06,0.05", "across"),
        (",A,B,C\nyear,2001,2003,2005\nT,2.14(4),2.09(6),2.17(5)", "across"),
        ("lab,x,u\nS1,about 41,3\nS2,42,5\nS3,40,4", '"about 41" is not a number'),
        ("lab,x,u\nA,1.1,0.1 (assumed)\nB,1.2,0.1", "words follow 0.1"),
        ("A,1.1,0.1,4.5\nB,1.3,0.2,6.5\nMean,1.1,0.1,5.5", "--value 2 --uncertainty 3 --exclude Mean"),
    ],
)
def test_the_refusal_names_the_cause(read_text, content, said):
    with pytest.raises(UserError, match=said):
        read_text(content)


def test_an_average_with_one_digit_of_uncertainty_gives_a_warning(read_text):
    rows = "".join(f"L{i},{9.7 + 0.6 * (i % 2):.2f},0.30\n" for i in range(36))
    assert "sum up" in read_text(f"lab,x,u\n{rows}Z,10.00,0.05").source.warnings[0]


def test_flat_yaml_is_known_by_its_name(save):
    with pytest.raises(UserError, match="YAML"):
        read(save("title: Results\nvalue: 1.2\nerror: 0.1", "a.yaml"))


ROWS = table_of("", "{},{},{}")
BY_PLACE = {"lines": "2-4", "value": 2, "uncertainty": 3}


@pytest.mark.parametrize("outside", ["a\0\0\x02", "sep=;", "sep=,", "x" * 200_000, "," * 3000 + "a"], ids=range(5))
def test_no_line_outside_can_stop_it(read_text, outside):
    assert pairs(read_text(f"{outside}{ROWS}\n{outside}", **BY_PLACE)) == RIGHT


def test_the_encoding_is_that_of_the_lines(read_text):
    content = "Prüfung".encode("cp1252") + table_of("", "{},{},±{}").encode()
    assert pairs(read_text(content, **BY_PLACE)) == RIGHT


def test_a_declared_delimiter_is_still_tried(read_text):
    assert pairs(read_text(table_of("sep=:", "{}:{}:{}"), **BY_PLACE)) == RIGHT


@pytest.mark.parametrize(
    ("header", "said"),
    [("lab,x,u,use", "heed column 4"), ("lab,x,u,unit", "heed column 4"), ("lab,x,u,k", "heed column 4"),
     ("lab,OR,u,n", "--log")],
)  # fmt: skip
def test_titles_that_would_change_the_result_are_named(read_text, header, said):
    data = read_text(table_of(header, "{},{},{},1"), **BY_PLACE)
    [warning] = data.source.warnings
    assert pairs(data) == RIGHT and said in warning


def test_the_header_may_be_among_the_lines(read_text):
    content = table_of("lab,x,u,use", "{},{},{},1") + "\nD,9.0,1.0,0"
    assert pairs(read_text(content, lines="1-5", value=2, uncertainty=3)) == RIGHT


def test_lines_are_those_of_the_file_in_every_text_format(read_text):
    ipac = "\\key=1\n|T     |u     |\n|double|double|\n" + "".join(
        f" {x}  {u}\n" for x, u in [*RIGHT * 2, (9.99, 0.01)]
    )
    assert pairs(read_text(ipac, lines="4-6", value=1, uncertainty=2)) == RIGHT
    assert pairs(read_text(ipac, lines="7-9", value="T", uncertainty="u")) == RIGHT
    ncb = "lablabels=a,b,c,d\nmean=1,2,3,4\nse=1,1,1,1"
    assert pairs(read_text(ncb + ROWS, lines="4-6", value=2, uncertainty=3)) == RIGHT
    with pytest.raises(UserError, match="Leave out --lines"):
        read_text(ncb, lines="2-3")


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [("lab,T,u", "D,12,1,3.5", (12, 1)), ("lab,T,u,a,b", "4.1,12.44,0.05", (12.44, 0.05)),
     ("lab,T,u", "D,95.1,0.2,12.3", (95.1, 0.2))],
)  # fmt: skip
def test_an_odd_row_is_read_if_nothing_shows_its_value_wrong(read_text, header, row, expected):
    content = table_of(header, "{},{},{}" + ",1" * (header.count(",") - 2))
    assert pairs(read_text(f"{content}\n{row}", value="T", uncertainty="u")) == [*RIGHT, expected]


@pytest.mark.parametrize("row", ["D,12.44,0.05,1.6", "D,x,3,12.44,0.05,1.6", "D,3,12,44,0,05,1.6"])
def test_a_value_out_of_place_is_refused_or_named(read_text, row):
    content = table_of("lab,n,T,u,a", "{},3,{},{},1.5") + f"\n{row}"
    with pytest.raises(UserError, match=r"line 5.*does not seem to be its value"):
        read_text(content, value="T", uncertainty="u")
    assert "shifted on line 5" in read_text(content, lines="2-", value=3, uncertainty=4).source.warnings[-1]


@pytest.mark.parametrize("header", ["lab,result\n", "lab,x\n", ""])
def test_a_result_with_words_is_no_header(read_text, header):
    with pytest.raises(UserError, match="words follow"):
        read_text(f"{header}A,1.2 ± 0.1 stat only\nB,1.3 ± 0.2\nC,1.2 ± 0.2")
