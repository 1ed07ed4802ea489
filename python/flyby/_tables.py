"""Brings data frames and Arrow streams into the column types that the engine reads."""

import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import pyarrow as pa

Batches = tuple[pa.Schema, Iterable[pa.RecordBatch]]


class Table:
    """What the engine reads in place of a file. One that knows its `rows` can be read again."""

    def __init__(self, read: Callable[[], Batches], rows: int | None, uses_geometry: bool) -> None:
        self._read = read
        self._uses_geometry = uses_geometry
        self.rows = rows
        self.failure: BaseException | None = None

    def open(self) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
        batches = self._batches()
        first = next(batches)
        return first.schema, itertools.chain([first], batches)

    def _batches(self) -> Iterator[pa.RecordBatch]:
        try:
            schema, given = self._read()
            batches = at_least_one(schema, given)
            if self._uses_geometry and has_geometry(schema):
                from flyby._geometry import with_coordinates

                batches = with_coordinates(schema, batches)
            yield from map(plain_columns, batches)
        except Exception as error:
            self.failure = error
            raise


def at_least_one(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    filled = (batch for batch in batches if batch.num_rows)
    first = next(filled, None)
    if first is None:
        first = pa.RecordBatch.from_arrays(
            [pa.nulls(0, field.type) for field in schema], schema=schema
        )
    return itertools.chain([first], filled)


def extension_name(field: pa.Field) -> str:
    if isinstance(field.type, pa.BaseExtensionType):
        return field.type.extension_name
    return (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()


def has_geometry(schema: pa.Schema) -> bool:
    marked = any(extension_name(field).startswith("geoarrow.") for field in schema)
    return marked or b"geo" in (schema.metadata or {})


def plain_columns(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Nested columns get dotted names, as in JSON."""
    names, columns = [], []

    def add(name: str, column: pa.Array) -> None:
        kind = column.type
        if pa.types.is_struct(kind):
            for field, child in zip(kind, column.flatten(), strict=True):
                add(f"{name}.{field.name}", child)
            return
        if name.startswith("__index_level_"):  # An index that had no name in pandas.
            if not pa.types.is_timestamp(kind):
                return
            name = "index time"
        if pa.types.is_run_end_encoded(kind):
            import pyarrow.compute as pc

            return add(name, pc.run_end_decode(column))
        if pa.types.is_decimal(kind):
            column = column.cast(pa.string())
        elif pa.types.is_float16(kind):
            column = column.cast(pa.float32())
        names.append(name)
        columns.append(column)

    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        add(name, column)
    return pa.RecordBatch.from_arrays(columns, names)


def memory_table(data: Any, uses_geometry: bool) -> Table:
    if is_instance(data, "pandas", "DataFrame"):
        data = from_pandas(data, uses_geometry)
    elif isinstance(data, Mapping):
        data = pa.table(dict(data))
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(
            f"cannot read data of type {type(data).__name__}. Pass a path, a data frame, a dict of "
            "columns, or an object with __arrow_c_stream__."
        )

    def read() -> Batches:
        is_reader = isinstance(data, pa.RecordBatchReader)
        reader = data if is_reader else pa.RecordBatchReader.from_stream(data)
        return reader.schema, reader

    whole = isinstance(data, pa.Table | pa.RecordBatch) or is_instance(data, "polars", "DataFrame")
    return Table(read, len(data) if whole else None, uses_geometry)


def is_instance(data: object, module: str, name: str) -> bool:
    """A module that has not been imported has no instances."""
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], name))


def from_pandas(frame: Any, uses_geometry: bool) -> pa.Table:
    """Column by column, so that one of mixed types does not stop the load."""
    index = frame.index
    levels = [
        (f"__index_level_{level}__" if name is None else name, index.get_level_values(level))
        for level, name in enumerate(index.names)
        if name not in frame.columns and (name is not None or type(index).__name__ != "RangeIndex")
    ]
    fields, columns = [], []
    for name, values in [*levels, *frame.items()]:
        if values.dtype.name == "geometry":
            continue
        try:
            column = pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            column = pa.array(values.astype("string"), from_pandas=True)
        fields.append(pa.field(str(name), column.type))
        columns.append(column)
    if uses_geometry and is_instance(frame, "geopandas", "GeoDataFrame"):
        from flyby._geometry import from_geoseries

        if frame.active_geometry_name in frame.columns:
            field, column = from_geoseries(frame.geometry)
            fields.append(field)
            columns.append(column)
    return pa.Table.from_arrays(columns, schema=pa.schema(fields))


def import_batch(schema: object, array: object) -> pa.RecordBatch:
    """Takes the capsules of Arrow's C data interface."""

    class Exported:
        def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
            return schema, array

    return pa.record_batch(Exported())
