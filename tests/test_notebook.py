"""An answer shows the command's page, and hands over its plots as figures."""

import io
import json
import re
import warnings
from html import unescape

import matplotlib
import pytest
from click.testing import CliRunner
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import ROOT, arrays, contents, exact, example, run

import sceptical_cli
from sceptical_cli.commands.cli import cli
from sceptical_cli.errors import FontWarning
from sceptical_cli.output import plots
from sceptical_cli.output.numbers import Style

LABELS = ["<script>x</script>", r"$\nonsense{$", "a $x$ b", "R&D", "5", "6"]
JOBS = ["combine", "compare", "check", "equivalence"]


@pytest.fixture(scope="module")
def answers():
    return {
        job: getattr(sceptical_cli, job)(*arrays("kaon"), labels=LABELS, unit="MeV", engine="exact") for job in JOBS
    }


def picture(figure):
    out = io.BytesIO()
    figure.savefig(out, format="rgba", dpi=40)
    return out.getvalue()


@pytest.mark.parametrize("job", JOBS)
def test_an_answer_shows_the_page_of_its_command(job):
    printed = (
        CliRunner()
        .invoke(cli, [job, example("kaon"), *["--engine", "exact"] * (job != "equivalence"), "--no-files"])
        .stdout
    )
    answer = getattr(sceptical_cli, job)(example("kaon"), engine="exact")
    shown = answer._repr_mimebundle_()
    assert f"{answer}\n" == shown["text/plain"] + "\n" == printed and "MeV" in printed
    assert unescape(re.sub("<[^>]*>", " ", shown["text/html"])).split() == printed.split()
    assert "\n" not in repr(answer)


def test_groups_show_render_and_save_as_their_command_does(tmp_path):
    (tmp_path / "two.csv").write_text("q,value,error\na,1,1\na,2,1\nb,5,2\nb,6,1\nc,1,0\n")
    done = CliRunner().invoke(cli, ["combine", "two.csv", "--by", "q", "--out", "command"])
    results = sceptical_cli.combine_groups("two.csv", "q")
    assert list(results) == ["a", "b", "c"] and sceptical_cli.render(results) == done.stdout
    assert str(results).startswith(done.stdout + 'Error: Group "c"') and "the uncertainty is 0" in results._repr_html_()
    assert contents(sceptical_cli.save(results, "python")) == contents("command")
    assert {"a", "b"} <= {text.get_text() for text in results.plot().findobj(Text)}


def test_labels_stay_text_in_html(answers):
    html = answers["combine"]._repr_html_()
    assert "<script" not in html and "&lt;script&gt;" in html and "R&amp;D" in html


@pytest.mark.parametrize("job", JOBS)
def test_every_plot_goes_into_the_users_axes_and_stays_in_its_place(answers, job):
    for kind in plots.of(answers[job], Style()):
        figure = Figure((14, 5))
        other, ours = figure.subplots(1, 2)
        place = ours.get_position().padded(1e-6)
        ours.set_title("$m_K$", loc="left")
        assert answers[job].plot(kind, ours) is figure
        picture(figure)  # would fail on the label that is not mathematics
        assert ours.has_data() and not other.has_data() and not ours.xaxis.get_offset_text().get_text()
        assert all(place.contains(*corner) for axes in figure.axes[1:] for corner in axes.get_position().corners())
        assert [text.get_parse_math() for text in ours.findobj(Text) if text.get_text() == "$m_K$"] == [True]


def test_a_figure_looks_the_same_under_other_settings_and_can_be_changed(answers):
    usual, figure = picture(answers["combine"].plot()), answers["combine"].plot("posterior")
    with matplotlib.rc_context({"font.size": 20, "font.family": "serif", "text.parse_math": True}):
        assert picture(figure) == usual
    assert figure.axes[-1].set_xlabel("$m_K$").get_parse_math()
    assert figure._repr_png_().startswith(b"\x89PNG") and figure.canvas.manager is None  # pyplot will not show it again


def test_what_cannot_be_plotted_is_refused(answers):
    with pytest.raises(sceptical_cli.UserError, match=r'"trace".*posterior, forest, rescaling, correlation'):
        answers["combine"].plot("trace")
    with pytest.raises(sceptical_cli.UserError, match="one matplotlib Axes"):
        answers["combine"].plot(ax=Figure().subplots(2))


# Of a script so rare that no usual font has it.
RARE = "\U00016e40\U00016e41"


@pytest.fixture
def no_fonts(monkeypatch):
    installed = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    return installed


def test_a_font_that_has_the_characters_is_found_though_matplotlib_has_not_listed_it(no_fonts, tmp_path):
    pen, font = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0)), pen.lineTo((400, 700)), pen.lineTo((800, 0)), pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, "東京"), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "triangles.ttf")
    result = exact([1, 2], [1, 1], labels=["東京", "Bern"])
    with pytest.warns(FontWarning, match="京 東"):
        result.plot("rescaling")
    no_fonts.append(str(tmp_path / "triangles.ttf"))
    with warnings.catch_warnings(action="error", category=UserWarning):  # matplotlib warns of each box that it draws
        picture(result.plot("rescaling"))


@pytest.mark.parametrize("cores", [1, 2])
def test_save_warns_once_of_missing_characters(no_fonts, cores):
    with pytest.warns(FontWarning) as caught:
        sceptical_cli.save(exact([1, 2], [1, 1], labels=["東京", "Bern"], cores=cores), "out")
    assert [warning.filename for warning in caught] == [__file__]


def test_the_command_warns_once_too(tmp_path):
    rows = "".join(f"{group},{group}{RARE},1,1\n{group},x,2,1\n" for group in "ab")
    (tmp_path / "rare.csv").write_text(f"team,label,value,error\n{rows}", encoding="utf-8")
    done = run("combine", "rare.csv", "--by", "team", "--group-folders", "--model", "weighted")
    assert [line.split()[:3] for line in done.stderr.splitlines()[:-1]] == [["Warning:", "no", "installed"]]


def test_no_font_is_looked_for_without_need(answers, monkeypatch):
    monkeypatch.delattr(font_manager, "findSystemFonts")
    assert answers["combine"].plot().axes[-1].get_xlabel() == "μ  (MeV)"


def test_the_example_notebook_is_stored_without_outputs():
    cells = json.loads((ROOT / "docs/examples/notebook.ipynb").read_text("utf-8"))["cells"]
    assert cells and not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
