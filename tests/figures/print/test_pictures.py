import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.colors import to_rgb
from PIL import Image

from pwgc_core import Dataset, infer, prepare, read_table, simulate
from pwgc_core.figures.layout.selection import PRUNED
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.matrix import pair_matrix
from pwgc_core.figures.print import Pair, fonts, matrix, network, pair, picture
from pwgc_core.figures.style import FATE_STYLES
from tests.export.examples import HOSTILE, chain, empty, hostile
from tests.figures.geometry import trespasses


def texts(svg, tag="text"):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(f".//{{*}}{tag}")]


@pytest.mark.parametrize(("figure", "times"), [("network", 1), ("matrix", 2)])
def test_names_are_text_as_typed(figure, times):
    found = texts(hostile().picture(figure, "svg"))
    assert [found.count(name) for name in HOSTILE] == [times] * len(HOSTILE)


def square_font(path, family, chars):
    """A font in which each of `chars` is a filled square."""
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, chars), "square"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    builder.setupHorizontalMetrics(dict.fromkeys((".notdef", "square"), (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": family, "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_any_installed_font_draws_a_name_and_without_one_there_is_a_warning(tmp_path, monkeypatch):
    def ink(png):
        return (np.array(Image.open(io.BytesIO(png)).convert("L")) < 60).sum()

    drawing, installed = network_drawing(infer(chain(["α", "调控因子"]), "pwgc", p_max=1)), []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    with pytest.warns(UserWarning, match="No font on this computer has 因, 子, 控 and 1 more"):
        boxes = picture(drawing, "png")

    (tmp_path / "broken.ttf").write_text("no font")
    installed += [str(tmp_path / "broken.ttf"), square_font(tmp_path / "squares.ttf", "Squares", "调控因子")]
    fonts._search.cache_clear()
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert ink(picture(drawing, "png")) > ink(boxes) + 1500
    fonts._search.cache_clear()


@pytest.mark.filterwarnings("ignore:No font")
def test_links_carry_tooltips_and_odd_characters_break_nothing():
    drawing = network_drawing(infer(chain(["a&b\x07", "遺伝子", "\\frac{$"]), "pwgc", p_max=1, alpha=0.001))
    assert any(text.startswith("a&b\ufffd → 遺伝子\nKept") for text in texts(picture(drawing, "svg"), "title"))
    assert Image.open(io.BytesIO(picture(drawing, "png"))).info["dpi"] == pytest.approx((300, 300), abs=0.1)


def test_heads_stand_at_the_target_and_only_repression_ends_in_a_bar():
    drawing = network_drawing(hostile().result)
    patches = network.draw_network(drawing).axes.patches
    boxes = [patch.get_bbox().get_points().mean(axis=0) for patch in patches if hasattr(patch, "get_boxstyle")]
    centres = dict(zip((node.name for node in drawing.nodes), boxes, strict=True))
    heads = [patch.get_xy()[:-1] for patch in patches if type(patch).__name__ == "Polygon"]
    for link, head in zip(drawing.links, heads[: len(drawing.links)], strict=True):
        source, target = (np.linalg.norm(centres[end] - head[0]) for end in (link.source, link.target))
        assert target < source
        assert len(head) == (4 if link.target == "=1+1" else 3)


@pytest.mark.parametrize("public", [False, True], ids=["tree", "GSE3431"])
def test_no_printed_line_passes_through_a_box(public, request):
    if public:
        table = read_table(request.getfixturevalue("shared") / "data" / "GSE3431_series_matrix.txt")
    data = prepare(table, top_variable=200) if public else simulate(n=70, seed=2).data
    drawing = network_drawing(infer(data, "pwgc", p_max=3), pruned=PRUNED)
    axes, names = network.draw_network(drawing).axes, [node.name for node in drawing.nodes]
    frames = [patch.get_bbox() for patch in axes.patches if hasattr(patch, "get_boxstyle")]
    boxes = [(*frame.get_points().mean(axis=0), frame.width, frame.height) for frame in frames]
    ends = [(names.index(link.source), names.index(link.target)) for link in drawing.links]
    assert len(ends) > 50
    assert trespasses([line.get_xydata() for line in axes.lines[: len(ends)]], ends, boxes, margin=1.5) == []


@pytest.mark.parametrize("n", [4, 61], ids=["shapes", "image"])
def test_the_matrix_has_sources_in_rows(n):
    described = pair_matrix(infer(chain([f"g{i}" for i in range(n)]), "pwgc", p_max=1, alpha=0.001))
    page = matrix.draw_matrix(described, fates=True)
    pixels = np.frombuffer(_rendered(page), np.uint8).reshape(int(page.height), int(page.width), 4)
    cell, (source, target) = page.height / n, (described.names.index(name) for name in ("g1", "g2"))

    def is_kept(row, column):
        colour = pixels[int((row + 0.25) * cell), int((column + 0.2) * cell), :3] / 255
        return np.allclose(colour, to_rgb(FATE_STYLES["kept"].colour), atol=0.2)

    assert is_kept(source, target) and not is_kept(target, source)


def _rendered(page):
    buffer = io.BytesIO()
    page.figure.savefig(buffer, format="raw", dpi=100)
    return buffer.getvalue()


def test_what_is_hidden_and_the_areas_are_printed():
    assert "There are no edges." in " ".join(texts(empty().picture("network", "svg")))
    assert f"Ranking, AUROC {hostile().comparison.auroc:.2f}" in texts(hostile().picture("curves", "svg"))


def test_the_pair_figure_draws_the_fit_and_both_series():
    result = hostile().result
    _, _, lags, series = pair.draw_pair(result, "*x*", "=1+1").figure.axes
    source, target = (line.get_ydata() for line in series.lines)
    assert np.corrcoef(source[:-1], target[1:])[0, 1] < -0.4
    assert [bar.get_height() < -0.4 for bar in lags.patches] == [True, True]
    found = texts(picture(Pair(result, "$a^2$", "<b>x</b>"), "svg"))
    assert {"Source: $a^2$", "Target: <b>x</b>"} <= set(found)
    assert result.explain("$a^2$", "<b>x</b>").text in " ".join(found)


def test_replicates_share_a_scale_that_holds_them_all():
    series = np.split(chain(["a", "b", "c"], 120).series[0].copy(), 3)
    series[1][7, 0] = 25
    panels = pair.draw_pair(infer(Dataset.from_arrays(series, ["a", "b", "c"]), "pwgc"), "a", "b").figure.axes[-3:]
    ((low, high),) = {axes.get_ylim() for axes in panels}
    values = np.concatenate([line.get_ydata() for axes in panels for line in axes.lines])
    assert low < values.min() and 5 < values.max() < high


def test_the_pair_figure_says_what_it_leaves_out():
    data = Dataset.from_arrays(np.split(chain(["a", "b", "c"], 140).series[0], 14), ["a", "b", "c"])
    words = " ".join(texts(picture(Pair(infer(data, "pwgc", regulators=["a"]), "b", "a"), "svg")))
    assert "The first 12 of 14 series" in words and "b → a: not tested" in words and "BIC" not in words


def test_files_do_not_depend_on_threads_or_the_users_settings():
    drawing = network_drawing(empty().result)
    expected = [picture(drawing, form) for form in ("svg", "pdf")]
    assert b"/Type3" not in expected[1]
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(picture, [drawing] * 4, ("svg", "pdf") * 2)) == expected * 2
        assert matplotlib.rcParams["text.usetex"]
