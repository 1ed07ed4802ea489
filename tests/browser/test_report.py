import html

import pytest
from playwright.sync_api import expect

MARKUP = "</script><img src=x.png onerror=alert(1)>"

# A runner passes three parked objects, at distances of 3, 1 and 2.
PASSES = f"""id,time,x,y
runner,0,0,0
runner,100,100,0
{MARKUP},0,20,3
{MARKUP},100,20,3
buoy,0,50,1
buoy,100,50,1
mast,0,80,2
mast,100,80,2
"""


def column(page, number):
    return page.locator(f"#rows [role=row] > :nth-child({number})")


def picture(page, name):
    return page.evaluate(
        """async (name) => {
          await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
          return document.getElementById(name).toDataURL();
        }""",
        name,
    )


def test_choosing_a_row_and_moving_the_slider(page, report):
    page.goto(report("--within 5", PASSES).as_uri())
    expect(page.locator("h1")).to_have_text("Encounters within 5")
    expect(page.locator("#counts dd")).to_have_text(["3", "3", "4", "8"])
    expect(page.locator("#id-a")).to_have_text("buoy")

    page.get_by_role("gridcell", name=MARKUP).click()
    expect(page.locator("#id-a")).to_have_text(MARKUP)
    expect(page.locator("#readout")).to_have_text("20.0 · 3.000 apart")
    assert page.locator("img").count() == 0

    before = picture(page, "closeup"), picture(page, "separation")
    page.locator("#slider").fill("0")
    expect(page.locator("#readout")).to_have_text("0.0 · 20.224 apart")
    assert picture(page, "closeup") != before[0]
    assert picture(page, "separation") != before[1]
    page.get_by_role("button", name="Closest").click()
    expect(page.locator("#readout")).to_have_text("20.0 · 3.000 apart")


def test_sorting_searching_and_filtering_by_keyboard(page, report):
    page.goto(report("--within 5", PASSES).as_uri())
    page.locator("#table").press("ArrowDown")
    expect(page.locator("#id-a")).to_have_text("mast")
    page.get_by_role("button", name="Time").press("Enter")
    expect(column(page, 1)).to_have_text([MARKUP, "buoy", "mast"])

    page.locator("#search").fill("RUN uo")
    expect(column(page, 1)).to_have_text(["buoy"])
    page.locator("#search").fill("")

    whole_map = picture(page, "map")
    page.locator("#histogram").press("Home")
    expect(page.locator("#listed")).to_have_text("0 of 3")
    assert picture(page, "map") != whole_map
    for _ in range(12):
        page.keyboard.press("Shift+ArrowRight")
    expect(column(page, 1)).to_have_text([MARKUP])
    page.keyboard.press("Escape")
    expect(column(page, 1)).to_have_count(3)


def test_the_map_zooms_pans_and_chooses(page, report):
    page.goto(report("--within 5", PASSES).as_uri())
    fitted = picture(page, "map")
    for key in ["+", "ArrowLeft"]:
        page.locator("#map").press(key)
        assert picture(page, "map") != fitted
        page.keyboard.press("0")
        assert picture(page, "map") == fitted

    x, y = page.evaluate("app.overview.place([80, 1, 0])")
    page.locator("#map").click(position={"x": x, "y": y})
    expect(page.locator("#id-a")).to_have_text("mast")


def test_it_fits_a_phone_and_follows_the_colour_scheme(page, report):
    page.set_viewport_size({"width": 340, "height": 700})
    page.goto(report("--within 5", PASSES).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    light = picture(page, "map")
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(13, 17, 23)")
    assert picture(page, "map") != light


def test_it_works_in_a_notebook_frame(page, report, tmp_path):
    text = html.escape(report("--within 5", PASSES).read_text())
    cell = tmp_path / "cell.html"
    cell.write_text(
        '<meta charset="utf-8">'
        f'<iframe sandbox="allow-scripts" width="1000" height="780" srcdoc="{text}"></iframe>'
    )
    page.goto(cell.as_uri())
    frame = page.frame_locator("iframe")
    frame.get_by_role("gridcell", name="mast").click()
    expect(frame.locator("#readout")).to_contain_text("2.000 apart")


@pytest.mark.parametrize("flags", ["--within 0.5", "--within 5 --from 200"])
def test_no_encounters_says_so(page, report, flags):
    page.goto(report(flags, PASSES).as_uri())
    expect(page.get_by_role("heading", name="No encounters")).to_be_visible()
    expect(page.locator("#table")).to_be_hidden()


def test_a_bridged_gap_and_a_warning_are_shown(page, report):
    rows = [f"ship,{time},{time},0" for time in [*range(10), *range(90, 100)]]
    table = "\n".join(["id,time,x,y", *rows, "ship,0,7,7", "buoy,0,50,1", "buoy,99,50,1"])
    page.goto(report("--within 5", table).as_uri())
    expect(page.locator("#caveat")).to_contain_text("no sample for 81")
    expect(page.locator("#warnings")).to_contain_text("source0.csv:22")


def test_many_encounters_are_abridged_and_all_counted(page, report):
    rows = [f"{number},{time},{number},0" for number in range(100) for time in (0, 1)]
    page.goto(report("--within 100 --memory 16MB", "\n".join(["id,time,x,y", *rows])).as_uri())
    expect(page.locator("#abridged")).to_contain_text("closest 1,250 of 4,950 encounters")
    page.locator("#histogram").press("Home")
    page.keyboard.press("Shift+End")
    expect(page.locator("#period")).to_contain_text("4,950 from")
    page.locator("#table").press("End")
    expect(page.locator("#rows [aria-selected=true]")).to_have_attribute("aria-rowindex", "1251")


# Each has flags, sources, the closest distance, and the separation at the end of the slider.
KINDS = {
    "antimeridian": (
        "--within 150m --to 1700000050",
        [
            "id,time,lon,lat\na,1700000000,179.99,0\na,1700000100,-179.99,0\n"
            "b,1700000000,180,0.0009\nb,1700000100,180,0.0009"
        ],
        "99.5 m",
        "99.5 m apart",
    ),
    "pole": (
        "--within 120m",
        [
            "id,time,lon,lat\na,1700000000,0,89.9995\na,1700000100,0,89.9995\n"
            "b,1700000000,180,89.9995\nb,1700000100,180,89.9995"
        ],
        "111.7 m",
        "111.7 m apart",
    ),
    "vertical": (
        "--within 5 --vertical 2",
        ["id,time,x,y,z\na,0,0,0,0\na,9,0,0,0\nb,0,0,3,1\nb,9,0,4,1.5"],
        "3.000",
        "4.000 apart, 1.5 in height",
    ),
    "periodic line": (
        "--within 2.5 --periodic 10",
        ["id,time,x\na,0,0.5\na,9,0.5\nb,0,9.9\nb,9,9"],
        "0.600",
        "1.500 apart",
    ),
    "pairs of two sources": (
        "--within 5 --pairs",
        ["id,time,x,y,z\na,0,0,0,0\na,9,0,0,0", "id,time,x,y,z\na,0,0,0,1\na,9,0,3,4"],
        "1.000",
        "5.000 apart",
    ),
    "broken track": (
        "--within 5 --max-gap 5",
        ["id,time,x,y\na,0,0,0\na,4,0,0\na,20,0,0\nb,0,0,1\nb,5,0,2\nb,10,0,3"],
        "1.000",
        "10.00 · no track of a then",
    ),
    "motion": (
        "--within 5 --motion polynomial --from 0 --to 2",
        ["id,time,x,x1,x2\na,0,0,0,0\nb,0,1,0,0.5"],
        "1.000",
        "3.000 apart",
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_join_is_drawn_on_each_plane(page, report, kind):
    flags, tables, closest, at_end = KINDS[kind]
    page.goto(report(flags, *tables).as_uri())
    expect(column(page, 5)).to_have_text([closest])
    page.locator("#slider").press("End")
    expect(page.locator("#readout")).to_contain_text(at_end)

    pictures = [picture(page, "closeup")]
    for index in range(1, page.locator("#plane option").count()):
        page.locator("#plane").select_option(index=index)
        pictures.append(picture(page, "closeup"))
    assert len(set(pictures)) == (3 if ",z" in tables[0] else 1)
    assert page.evaluate("[...app.overview.scale, ...app.detail.closeup.scale].every(isFinite)")


def test_one_shared_instant_has_nothing_to_slide(page, report):
    page.goto(report("--within 0", "id,time,x,y\na,7,1,1\nb,7,1,1").as_uri())
    expect(page.locator("#readout")).to_have_text("7 · 0 apart")
    expect(page.locator("#slider")).to_be_disabled()
