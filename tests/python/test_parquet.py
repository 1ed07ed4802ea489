import io
import json
import os
import struct
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import flyby


def test_the_command_reads_and_writes_parquet(ships, command):
    pq.write_table(ships, "ships.data", row_group_size=1000)
    expected = flyby.join(ships, within=300, quiet=True)
    command("join", "ships.data", "--within", "300", "-o", "out.parquet")
    assert len(expected) > 0 and pq.read_table("out.parquet").equals(expected)
    piped = command("export", "ships.data", "--format", "parquet")
    assert pq.read_table(io.BytesIO(piped)).equals(ships)
    assert sorted(os.listdir()) == ["out.parquet", "ships.data"]


def test_a_failed_command_leaves_the_old_output(ships, command):
    pq.write_table(ships, "ships.parquet")
    Path("cut.parquet").write_bytes(Path("ships.parquet").read_bytes()[:-100])
    Path("out.parquet").write_text("old")
    message = command("export", "cut.parquet", "-o", "out.parquet", status=1)
    assert message.startswith("error: cut.parquet: ") and message.count("\n") == 1
    assert Path("out.parquet").read_text() == "old" and len(os.listdir()) == 3


def test_a_full_disk_is_an_error(harbour, command):
    with pytest.raises(flyby.DiskError, match="No space left"):
        flyby.export(harbour, output="/dev/full", format="parquet")
    message = command("export", harbour, "-o", "/dev/full", "--format", "parquet", status=1)
    assert "No space left" in message and message.count("\n") == 1


def test_one_load_takes_parquet_text_and_frames(ships):
    pq.write_table(ships.slice(0, 500), "a.parquet")
    flyby.export(ships.slice(500, 500), output="b.csv")
    flyby.load("lab:ships", ["a.parquet", Path("b.csv"), ships.slice(1000)])
    assert flyby.export("lab").equals(ships)


def test_a_partitioned_folder_gives_its_keys(ships):
    pq.write_to_dataset(ships, "ships", partition_cols=["id"])
    pq.write_metadata(ships.schema, "ships/_common_metadata")
    assert flyby.export("ships", quiet=True).equals(ships)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet_goes_both_ways(ships, encoding):
    assert flyby.export(ships, output="out.geoparquet") == len(ships)
    frame = gpd.read_parquet("out.geoparquet")
    assert frame.crs.is_geographic and list(frame.geometry.y) == ships["lat"].to_pylist()
    frame.drop(columns=["lon", "lat"]).to_parquet("in.parquet", geometry_encoding=encoding)
    assert flyby.export("in.parquet").equals(ships)


def test_points_in_any_dialect_of_wkb():
    points = [
        struct.pack("<BI3d", 1, 1001, 1, 2, 3),
        struct.pack(">BI2d", 0, 1, 4, 5),
        struct.pack("<BII3d", 1, 0xA000_0001, 4326, 6, 7, 8),
        None,
    ]
    geo = {"primary_column": "at", "columns": {"at": {"encoding": "WKB"}}}
    table = pa.table({"id": list("abcd"), "time": [0] * 4, "at": points})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), "in.parquet")
    with pytest.warns(flyby.DataWarning, match="no position"):
        result = flyby.export("in.parquet").select(["lon", "lat", "alt"])
    assert result.to_pydict() == {"lon": [1, 4, 6], "lat": [2, 5, 7], "alt": [3, None, 8]}
