"""Write the first inputs of each fuzz target. Usage: seeds.py FOLDER."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile
from pathlib import Path

TABLES = [
    "id,time,x,y\nA,0,1.5,-2\n'=B,1e3,3,4\n",
    'Title\n\nMMSI;Date;Time;Lat;Lon;Alt (ft)\n7;30/06/2020;1:02:03 PM;40,5;-74,25;"1.234,5"\n',
    '# c\nname|obsTime|ra|dec\n"a""\nb"|2016-12-31T23:59:60.5+02:00|359|1\nname|ra|dec|mjd\n',
    "# id\tt\tx\ty\tz\n1\t2\t3\t4\t5\n",
    "id time lat lon\n- s deg deg\nA 2020-10-25 02:30:00 40°30'N W74.5\n",
    "icao24,lastposupdate,lat,lon,visible\n3e3078,1626098398.996,91,181,false\n",
    "id,time,x\nA,Tue Jun 30 12:00:00 UTC 2020,1\nB,Mon Feb 20 045 01:02:03.4 PM Z,2\n",
    "A,0,1,2\nB,44012.5,3,4\n",
]
RECORD = '{"id":"\\u00e9","time":1.7e9,"position":{"lon":1,"lat":-2},"alt":NaN}'
FEATURE = '{"geometry":{"coordinates":[1,2,3]},"properties":{"id":7,"time":"2020-06-30"}}'
JSON = [
    f"{RECORD}\n{RECORD}\n",
    f"[{RECORD},\n{RECORD}]",
    f'{{"type":"FeatureCollection","features":[{FEATURE}]}}',
    '{\n"id":1,"t":2,"x":3\n}\n',
]
GPX = [
    '<?xml version="1.0"?><!DOCTYPE gpx []><gpx><wpt/><trk><name>a&amp;</name><trkseg>'
    '<trkpt lat="1" lon="2"><ele>3</ele><time><![CDATA[2020-06-30T00:00:00Z]]></time></trkpt>'
    "</trkseg></trk></gpx>"
]
FRAME = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS "
FRAMES = [
    2 * (FRAME + "pp pp ff\n0 1\n0 1\n0 1\nITEM: ATOMS id xs ys zs\n1 .5 .5 .5\n"),
    FRAME + "xy xz yz pp pp pp\n0 1 0\n0 1 0\n0 1 0\nITEM: ATOMS xu yu\n1 2\n",
    2 * "1\nhelium\nHe 1 2 3\n",
    '1\nLattice="1 0 0 0 1 0 0 0 1" Properties=id:I:1:pos:R:3 pbc="T T F" time=2\n7 1 2 3\n',
]


def packed(text: bytes) -> list[bytes]:
    """Return the text in each compression, bundle and encoding."""
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as bundle:
        bundle.writestr("a.csv", text, zipfile.ZIP_DEFLATED)
        with bundle.open("b.csv", "w", force_zip64=True) as member:
            member.write(text)
    with tarfile.open(fileobj=tarred, mode="w") as tar:
        entry = tarfile.TarInfo("a" * 101)
        entry.size = len(text)
        tar.addfile(entry, io.BytesIO(text))
    zstd = b"\x28\xb5\x2f\xfd\x00\x58" + (len(text) * 8 + 1).to_bytes(3, "little") + text
    squeezed = [gzip.compress(text), bz2.compress(text), lzma.compress(text, preset=0), zstd]
    encoded = [text.decode().encode(name) for name in ("utf-16", "utf-16-be", "utf-32")]
    return [*squeezed, *encoded, zipped.getvalue(), tarred.getvalue()[:3072], text]


def main() -> None:
    """Write each seed after the bytes that pick different options."""
    folder = Path(sys.argv[1])
    texts = {"table": TABLES, "json": JSON, "gpx": GPX, "frames": FRAMES}
    seeds = {name: [text.encode() for text in group] for name, group in texts.items()}
    seeds["packed"] = packed("id,t,x\r\né\U0001f6a2,0,1\r".encode())
    for name, group in seeds.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for index, seed in enumerate(group):
            for options in (0, 3, 6, 10, 14, 18, 22, 90, 128):
                (folder / name / f"seed-{index}-{options}").write_bytes(bytes([options]) + seed)


if __name__ == "__main__":
    main()
