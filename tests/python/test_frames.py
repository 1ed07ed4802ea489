import csv
import datetime as dt
import decimal
import random
import uuid
from pathlib import Path

import geopandas as gpd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import flyby

NOON = dt.datetime(2024, 6, 1, 12)
UTC_NOON = NOON.replace(tzinfo=dt.UTC)


def one_row(**columns):
    return pa.table({"id": ["A"], "time": [0], "x": [1], "y": [2]} | columns)


def random_table(draw, rows):
    def column(kinds, make):
        values = [None if draw.random() < 0.03 else make() for _ in range(rows)]
        array = pa.array(values).cast(draw.choice(kinds))
        return array.dictionary_encode() if draw.random() < 0.3 else array

    texts = [pa.string(), pa.large_string(), pa.string_view()]
    integers = [
        pa.int8(),
        pa.uint8(),
        pa.int16(),
        pa.uint16(),
        pa.int32(),
        pa.uint32(),
        pa.uint64(),
    ]
    reals = [pa.float32(), pa.float64(), pa.string()]
    words = ["007", " padded ", "", 'a,"b"', "é" * 20, "x" * 300, "#1", "'=1"]
    ids = draw.choice([(texts, lambda: draw.choice(words)), (integers, lambda: draw.randrange(99))])
    stamps = [pa.timestamp(unit, zone) for unit in ("ms", "us", "ns") for zone in (None, "+02:00")]
    times = draw.choice([
        (stamps + [pa.string()], lambda: NOON + dt.timedelta(milliseconds=draw.randrange(10**8))),
        ([pa.int64(), pa.float64()], lambda: 1_700_000_000 + draw.randrange(1000)),
    ])  # fmt: skip
    table = {"id": column(*ids), "time": column(*times), "note": column(texts, lambda: "n")}
    for name in draw.choice([("x", "y", "z"), ("lon", "lat", "alt_ft")]):
        unusual = [91.0, 181.0, 400.0, float("nan"), float("inf")]
        table[name] = column(reals, lambda: draw.choice([draw.uniform(20, 60)] * 60 + unusual))  # noqa: B023
    if draw.random() < 0.3:
        table["visible"] = column([pa.bool_()], lambda: draw.random() < 0.9)
    return pa.table(table)


@pytest.mark.parametrize("seed", range(24))
def test_a_table_loads_as_its_text_does(seed):
    draw = random.Random(seed)
    table = random_table(draw, draw.choice([40, 40, 5000])).slice(3)
    with open("twin.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [table.column_names, *(row.values() for row in table.to_pylist())]
        )
    batches = pa.Table.from_batches(table.to_batches(draw.choice([7, 10_000])))
    options = {"skip_bad": True, "quiet": True, "timezone": draw.choice([None, "Asia/Tokyo"])}
    summary = flyby.load("lab:text", "twin.csv", **options)
    assert summary.added > 10
    assert flyby.load("lab:arrow", batches, **options) == summary
    assert flyby.export("lab:arrow").equals(flyby.export("lab:text"))


def test_every_kind_of_frame_gives_the_same_samples(ships):
    frame = ships.to_pandas()
    nested = ships.select(["lon", "lat"]).to_struct_array()
    points = gpd.points_from_xy(frame.lon, frame.lat)
    for data in [
        frame,
        frame.set_index(["id", "time"]),
        frame.set_index("time").rename_axis(None),
        frame.sample(frac=1, random_state=1).astype({"id": "category"}),
        frame.assign(remarks=pd.Series([1, "two", {3}], dtype=object)),
        pl.from_arrow(ships),
        pl.from_arrow(ships).with_columns(pl.col("id").cast(pl.Categorical)),
        ships.to_reader(1000),
        ships.select(["id", "time"]).append_column("at", nested),
        gpd.GeoDataFrame(frame[["id", "time"]], geometry=points, crs=4326),
    ]:
        assert flyby.export(data).equals(ships), type(data)


def test_projected_geometry_wins_over_stale_columns_unless_they_are_named():
    frame = pd.DataFrame({"id": ["A"], "time": [0], "Longitude": [9.0], "Latitude": [60.0]})
    points = gpd.points_from_xy([9], [60], [5])
    utm = gpd.GeoDataFrame(frame, geometry=points, crs=4326).to_crs(32632)
    for data in utm, utm.to_arrow(), utm.to_arrow(geometry_encoding="geoarrow"):
        [row] = flyby.export(data).to_pylist()
        assert (row["x"], row["z"]) == (pytest.approx(500_000), 5)
    assert flyby.export(utm, lon="Longitude", lat="Latitude")["lon"].to_pylist() == [9]
    for lines in (data := utm.set_geometry(utm.buffer(1))), data.to_arrow():
        with pytest.raises(flyby.DataError, match="not all points"):
            flyby.export(lines)


@pytest.mark.parametrize(
    "columns, name, expected",
    [
        ({"id": [367000140.0]}, "id", "367000140"),
        ({"id": pa.array([2**64 - 1], pa.uint64())}, "id", "18446744073709551615"),
        ({"id": pa.array([uuid.UUID(int=255).bytes], pa.binary(16))}, "id", "0" * 30 + "ff"),
        ({"x": [decimal.Decimal("0.1")]}, "x", 0.1),
        ({"time": [dt.timedelta(seconds=1.5)]}, "time", 1.5),
        ({"time": [NOON.date()]}, "time", UTC_NOON.replace(hour=0)),
        ({"time": [NOON.time()], "date": [NOON.date()]}, "time", UTC_NOON),
        ({"time": pa.array([1_717_243_199_999_999_600], pa.timestamp("ns"))}, "time", UTC_NOON),
    ],
)
def test_less_usual_types(columns, name, expected):
    assert flyby.export(one_row(**columns))[name].to_pylist() == [expected]


def test_a_fault_names_its_row_and_stores_nothing():
    flyby.load("lab:a", one_row())
    bad = {"id": ["A"] * 9000, "time": range(9000), "x": ["1"] * 8999 + ["oops"], "y": [0] * 9000}
    with pytest.raises(flyby.DataError, match='<dict>:9000: cannot read "oops" in column "x"'):
        flyby.load("lab:a", bad)
    with pytest.raises(flyby.DataError, match='column "id" has the Arrow format'):
        flyby.load("lab:a", one_row(id=[[1]]))
    with pytest.raises(TypeError, match="__arrow_c_stream__"):
        flyby.load("lab:a", 7)
    assert len(flyby.export("lab")) == 1


def test_a_stream_that_fails_is_the_cause():
    def batches():
        yield from one_row().to_batches()
        raise ConnectionError("the feed broke")

    with pytest.raises(flyby.DataError, match="^<RecordBatchReader>: the feed broke.$") as caught:
        flyby.load("lab:a", pa.RecordBatchReader.from_batches(one_row().schema, batches()))
    assert isinstance(caught.value.__cause__, ConnectionError)
    assert not Path("lab").exists()


def test_a_table_is_read_again_to_settle_the_order_of_dates():
    dates = ["01/02/2024 10:00"] * 5000 + ["13/02/2024 10:00"]
    result = flyby.export({"id": range(5001), "time": dates, "x": range(5001)})
    assert result["time"][0].as_py().month == 2


def test_an_empty_frame_warns():
    with pytest.warns(flyby.DataWarning) as caught:
        assert flyby.load("lab:a", one_row().slice(0, 0)).added == 0
    assert "it has no rows" in str(caught[0].message)
