"""Points, as GeoParquet, GeoArrow and GeoPandas hold them, to and from columns of coordinates."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from flyby._errors import DataError, UsageError
from flyby._tables import extension_name

NOT_POINTS = "the geometry is not all points. Explode lines into points that each have a time."

# Columns that would compete with the geometry. They are stale once a frame has been reprojected.
PLANE_NAMES = re.compile(r"[xy]|(location|decimal)?(lon|long|lng|longitude|lat|latitude)(deg)?")
HEIGHT_NAMES = re.compile(r"z|alt|altitude")


def from_geoseries(points: Any) -> tuple[pa.Field, pa.Array]:
    try:
        axes = {"x": points.x, "y": points.y} | ({"z": points.z} if points.has_z.any() else {})
    except ValueError as error:
        raise DataError(NOT_POINTS) from error
    column = pa.StructArray.from_arrays([axis.to_numpy() for axis in axes.values()], list(axes))
    crs = None if points.crs is None else points.crs.to_json_dict()
    metadata = {
        "ARROW:extension:name": "geoarrow.point",
        "ARROW:extension:metadata": json.dumps({"crs": crs}),
    }
    return pa.field(str(points.name), column.type, metadata=metadata), column


def find_geometry(schema: pa.Schema) -> tuple[str, dict[str, Any]]:
    """The main geometry column, and what the metadata says of it."""
    if geo := json.loads((schema.metadata or {}).get(b"geo", "{}")):
        name = geo["primary_column"]
        if name in schema.names:
            return name, {"crs": "OGC:CRS84"} | geo["columns"][name]
    for field in schema:
        if not extension_name(field).startswith("geoarrow."):
            continue
        if isinstance(field.type, pa.ExtensionType):
            stated = field.type.__arrow_ext_serialize__()
        else:
            stated = field.metadata.get(b"ARROW:extension:metadata")
        return field.name, json.loads(stated or "{}")
    return "", {}


def is_geographic(crs: Any) -> bool:
    """Takes PROJJSON, WKT or a code."""
    if isinstance(crs, dict):
        inner = crs.get("source_crs") or next(iter(crs.get("components", [])), None)
        if inner is not None:
            return is_geographic(inner)
        axes = crs.get("coordinate_system", {}).get("axis", [])
        return any(axis.get("unit") == "degree" for axis in axes)
    pattern = r"(COMPOUNDCRS\[[^\[]*)?GEOGC.*|.*\b(CRS84h?|4326|4979|4269|4258)"
    return re.fullmatch(pattern, str(crs), re.DOTALL) is not None


def decode_wkb(column: pa.Array) -> list[pa.Array]:
    column = column.cast(pa.large_binary())
    heads = pc.binary_slice(column, 0, 5)
    axes = [pa.nulls(len(column), pa.float64())] * 2
    for head in pc.unique(heads).drop_null().to_pylist():
        little = head[:1] == b"\1"
        code = int.from_bytes(head[1:], "little" if little else "big")
        # PostGIS puts flags for z, m and an SRID in the top bits, where ISO adds thousands.
        if code & 0x1FFF_FFFF not in (1, 1001, 2001, 3001):
            raise DataError(NOT_POINTS)
        has_z = code >> 31 or code in (1001, 3001)
        start = 9 if code & 0x2000_0000 else 5
        points = pc.if_else(pc.equal(heads, pa.scalar(head, heads.type)), column, None)
        for axis in range(3 if has_z else 2):
            raw = pc.binary_slice(points, start + 8 * axis, start + 8 * axis + 8)
            values = (raw if little else pc.binary_reverse(raw)).cast(pa.binary(8))
            values = values.view(pa.float64())
            axes[axis : axis + 1] = [pc.coalesce(values, *axes[axis : axis + 1])]
    return axes


def coordinates(column: pa.Array) -> list[pa.Array]:
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    kind = column.type
    if pa.types.is_struct(kind):
        return [pc.struct_field(column, field.name) for field in kind if field.name != "m"]
    if pa.types.is_fixed_size_list(kind):
        count = 2 if kind.value_field.name == "xym" else min(kind.list_size, 3)
        return [pc.list_element(column, axis) for axis in range(count)]
    if pa.types.is_nested(kind):
        raise DataError(NOT_POINTS)
    return decode_wkb(column)


def with_coordinates(
    schema: pa.Schema, batches: Iterator[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """Replaces the geometry with lon, lat and alt, or with x, y and z when it is projected."""
    geometry, stated = find_geometry(schema)
    if not geometry:
        yield from batches
        return
    names = ["lon", "lat", "alt"] if is_geographic(stated.get("crs")) else ["x", "y", "z"]
    count = 3 if "Point Z" in stated.get("geometry_types", []) else 0

    def stays(name: str) -> bool:
        key = re.sub(r"[\W_]", "", name.lower())
        replaced = PLANE_NAMES.fullmatch(key) or (count == 3 and HEIGHT_NAMES.fullmatch(key))
        return not replaced and name != geometry

    for batch in batches:
        axes = coordinates(batch.column(geometry))
        count = count or len(axes)
        if len(axes) > count:
            raise DataError("the first points have no z, but later ones do.")
        axes += [pa.nulls(len(batch), pa.float64())] * (count - len(axes))
        kept = batch.select([i for i, name in enumerate(batch.schema.names) if stays(name)])
        yield pa.RecordBatch.from_arrays(kept.columns + axes, kept.schema.names + names[:count])


def with_points(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Adds GeoParquet's column and metadata for each position in a result."""
    described: dict[str, dict[str, object]] = {}
    for prefix in ("", "a_", "b_"):
        for x, y in ("lon", "lat"), ("x", "y"), ("ra", "dec"):
            name = prefix + "geometry"
            if name in described or not {prefix + x, prefix + y} <= set(batch.schema.names):
                continue
            axes = [batch[prefix + axis].view(pa.binary(8)).cast(pa.binary()) for axis in (x, y)]
            batch = batch.append_column(
                name, pc.binary_join_element_wise(b"\1\1\0\0\0", *axes, b"")
            )
            described[name] = {"encoding": "WKB", "geometry_types": ["Point"]}
            described[name] |= {} if x == "lon" else {"crs": None}
    if not described:
        raise UsageError("this result has no points for GeoParquet. Write it as .parquet.")
    geo = {"version": "1.1.0", "primary_column": next(iter(described)), "columns": described}
    return batch.replace_schema_metadata({"geo": json.dumps(geo)})
