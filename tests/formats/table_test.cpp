#include "formats/tables/table.hpp"

#include <algorithm>
#include <bit>
#include <random>

#include "formats/tables/delimited.hpp"
#include "formats/tables/time_column.hpp"
#include "formats/values/short_numbers.hpp"
#include "tests/formats/recorder.hpp"

namespace flyby::test {
namespace {

TEST(Table, ReadsEveryOrdinaryResavingAlike) {
  for (const std::string_view text : {
           "id,time,x,y\nA,0,1.5,-2\nB,10,1234.25,4\n",
           "id,time,x,y\r\nA,0,1.5,-2\r\nB,10,1234.25,4",
           "id,time,x,y\rA,0,1.5,-2\rB,10,1234.25,4\r\x1a",
           "\ufeffID;TIME;X;Y\nA;0;1,5;-2\nB;10;1.234,25;4\n",
           "sep=;\nid;time;x;y;\nA;0;1,5;\u22122;\n;;;;\nB;10;1\u00a0234,25;+4;\n",
           "id\ttime\tx\ty\nA\t0\t1,5\t-2\n\n\nB\t1e1\t1234,25\t4\n",
           "| id | time | x | y |\n|---|---|---|---|\n| A | 0 | 1.5 | -2 |\n| B | 10 | 1234.25 | 4 "
           "|",
           "  id  time (s)  x (m)  y\n  A 0\t1.5 -2\n  B 1D1 1234.25 4 \n",
           "\"id\",\"time\",\"x\",\"y\"\n\"A\", \"0\" ,\"1.5\",\"-2\"\nB,10,\"1,234.25\",4\n",
           "'id','time','x','y'\n'A','0','1.5','-2'\n'B','10','1234.25','4'\n",
           "Ship track, by time\nExported,2024,7\n\nTrack ID,Time [s],X_m,Y_m\nA,0,1.5,-2\n"
           "B,10,1234.25,4\n",
           "# id, time, x, y follow\nid, time, x, y\nA, 0, 1.5, -2\n# half, \"way\nB, 10, 1234.25, "
           "4\n",
           "# a run\n\n# id t x y\nA 0 1.5 -2\n# C 5 0 0\nB 10 1234.25 4\n",
           "id,time,x,y\n,s,m,m\nA,0,1.5,-2\nB,10,1234.25,4\n",
           "id,time,x,y\nA,0,1.5,-2\n\ufeffid,time,x,y\nB,10,1234.25,4\n",
           ",y,note,x,t,id\n0,-2,\"a,\n\"\"b\"\"\",1.5,0,A\n1,4,\"Big\" 5\" gun,1234.25,10,B\n",
           "```csv\nid,time,x,y\nA,0,1.5,-2\nB,10,1234.25,4\n```\n",
       }) {
    const Recording read = read_text(text);
    EXPECT_EQ(read.samples + read.skips + read.warnings, "A 0 1.5 -2;B 10 1234.25 4;") << text;
  }
}

TEST(Table, CanTakeItsFirstLineAsTheHeader) {
  for (const std::string_view text : {"code,full name\nA,Ann B\n", "# c\ncode;full name\nA;B, C\n",
                                      "Our fleet\ncode\tfull name\nA\tB\n"}) {
    TextBytes bytes(text);
    const Context context;
    for_each_input("f", bytes, context, [&](Input& input) {
      const Table table(input, {}, context, Table::HeaderLine::first);
      EXPECT_EQ(table.header().names(), (std::vector<std::string>{"code", "full name"})) << text;
      EXPECT_EQ(table.preview().size(), 1U);
    });
  }
}

TEST(Table, KeepsIdsAsText) {
  EXPECT_EQ(
      read_text("id,t,x\n007,0,1\n3e3078,0,1\n 1.0 ,0,1\nNA,0,1\n#12,0,1\n\"a,\"\"b\",0,1\n'=c,0,1")
          .samples,
      "007 0 1;3e3078 0 1;1.0 0 1;NA 0 1;#12 0 1;a,\"b 0 1;'=c 0 1;");
}

TEST(Table, ReadsWhatFlybyWrites) {
  EXPECT_EQ(read_text("id,time,x,y\n'=1+2,0,1,2\n'a,0,1,2\n").samples, "=1+2 0 1 2;'a 0 1 2;");
  EXPECT_EQ(read_text("id,row,time,x,y\n1,7,0.5,1,2\n").samples, "1 0.5 1 2;");
  const Recording sky = read_text("id,row,time,ra,dec\n1,1,2013-10-04T00:00:00.000000Z,181,-5\n");
  EXPECT_EQ(sky.samples, "1 1380844800 181 -5;");
  EXPECT_TRUE(sky.schema->geographic());
}

TEST(Table, TakesNamesForAFileWithNoHeader) {
  const LoadOptions named{.columns = {"id", "time", "x", "y"}};
  EXPECT_EQ(read_text("# run\nA 0 1,5 2 9\nB 1 3,5 4 9\n", named).samples, "A 0 1.5 2;B 1 3.5 4;");
  EXPECT_EQ(read_text("a,b,c,d\nA,0,1,2\n", named).samples, "A 0 1 2;");
  EXPECT_EQ(read_text("A 1970-01-01 00:01:00 1 2\n", named).samples, "A 60 1 2;");
  EXPECT_TRUE(refused("A,0,1,2\nB,1,3,4\n", "--columns id,time,x,y"));
  EXPECT_TRUE(refused("A,0,1\n", "4 fields of --columns", named));
}

TEST(Table, NamesTheCandidatesAndTheFlagWhenInDoubt) {
  const std::string_view two_times = "id,time,timestamp,x\nA,1,2,3\n";
  EXPECT_TRUE(
      refused(two_times, "\"time\" and \"timestamp\" are ambiguous. Choose one with --time"));
  EXPECT_EQ(read_text(two_times, {.time = "TimeStamp"}).samples, "A 2 3;");
  EXPECT_EQ(read_text("id,t,x,x\nA,1,2,3\n", {.x = "4"}).samples, "A 1 3;");
  EXPECT_TRUE(refused(two_times, "no column \"when\" for --time", {.time = "when"}, usage));
  EXPECT_TRUE(refused("who,time,x\nA,1,2\n", "Choose among \"who\" with --id"));
  EXPECT_EQ(read_text("who,time,x\nA,1,2\n", {.id = ":file"}).samples, "f 1 2;");
  EXPECT_EQ(read_text("time,x,y,speed\n1,2,3,4\n").samples, "f 1 2 3;");
  EXPECT_TRUE(refused("id,time,a,b\nA,1,2,3\n", "no position column"));
  EXPECT_EQ(read_text("k,w,a,b\nA,1,2,3\n", {.id = "k", .time = "w", .x = "a", .y = "b"}).samples,
            "A 1 2 3;");
}

TEST(Table, LetsTheRelationSettleItsFrameAndKindOfTime) {
  const std::string_view text = "id,time,x,y,lon,lat\nA,1700000000,1,2,3,4\n";
  EXPECT_EQ(read_text(text).schema, (Schema{Frame::geographic, 2, TimeKind::calendar}));
  const Schema box{Frame::cartesian, 2, TimeKind::calendar, {5, 5, 0}, {-1, -1, 0}};
  EXPECT_EQ(read_text(text, {}, box).schema, box);
}

TEST(Table, RefusesACommaThatMayMarkThousands) {
  const std::string_view text = "id,time,x\nA,0,\"1,234\"\n";
  EXPECT_TRUE(refused(text, "f.dat:2: the comma in \"1,234\""));
  EXPECT_EQ(read_text(text, {.decimal = "comma"}).samples, "A 0 1.234;");
  EXPECT_EQ(read_text(text, {.decimal = "point"}).samples, "A 0 1234;");
  EXPECT_TRUE(refused("id;time;x\nA;0;1,5\nA;1;1.234\n", "--decimal"));
}

TEST(Table, StopsAtAMalformedRowOrCountsIt) {
  const std::string_view text =
      "id,t,x,y\nA,0,1,2\n\nB,0,abc,2\nC,0,1\nD,0,1,5,2\nE,0,inf,2\n\"F,0,1,2\nG,,1,2\nH,0,,2\n"
      ",0,1,2\nI,0,NaN,2\nJ,0,1,2\n";
  EXPECT_TRUE(refused(text,
                      "f.dat:4: cannot read \"abc\" in column \"x\" as a number. Fix the row, or "
                      "pass --skip-bad."));
  const Recording read = read_text(text, {.skip_bad = true});
  EXPECT_EQ(read.samples, "A 0 1 2;J 0 1 2;");
  EXPECT_EQ(read.lines, (std::vector<std::uint64_t>{2, 13}));
  EXPECT_EQ(read.skips,
            "4 malformed;5 malformed;6 malformed;7 malformed;8 malformed;9 no time;10 no position;"
            "11 no id;12 no position;");
}

TEST(Table, NeverLosesOrShiftsRowsSilently) {
  EXPECT_TRUE(refused("id,t,x,note\nA,0,1,\"\nB,0,1,\nC,0,1,5\"\n", "f.dat:2: a quote"));
  EXPECT_TRUE(refused("id,t,x,y,note\nA,0,1,2,\nB,0,1,5,2,\n", "f.dat:3: the row has 6 fields"));
  EXPECT_TRUE(refused("id,t,x,y\nA,0,1,2\nid,t,y,x\nB,0,1,2\n", "f.dat:3: a header with other",
                      {.skip_bad = true}));
}

TEST(Table, SaysWhyAFileGivesNoSamples) {
  for (const auto& [text, why] : {std::pair{"", "it has no rows"},
                                  {"\n# nothing\n", "taken for comments"},
                                  {"id,time,x,y\n", "no rows follow its header"},
                                  {"[]", "no objects"}}) {
    const Recording read = read_text(text);
    EXPECT_FALSE(read.schema) << text;
    EXPECT_TRUE(says(read.warnings, why));
  }
}

TEST(Table, RefusesWhatPassesItsLimits) {
  const std::string endless(max_row_bytes + 1, '7');
  EXPECT_TRUE(refused("a" + endless, "f.dat:1: the line is longer than the limit", {}, limit));
  EXPECT_TRUE(refused("id,t,x\nA,0,1\n" + endless, "f.dat:3: the line is longer", {}, limit));
  EXPECT_TRUE(refused("id,t,x\nA,0,1\n\"" + repeated("text\n", 300'000), "f.dat:3: a quote"));
  EXPECT_TRUE(refused("id,t,x\n" + std::string(256, 'a') + ",0,1\n", "limit of 255 bytes"));
  EXPECT_TRUE(refused("id,t,x\nA,0,1" + std::string(5000, ',') + "\n", "4096 fields"));
  EXPECT_TRUE(refused(repeated("a,", 5000), "4096 columns", {}, limit));
}

TEST(Layouts, MarineCadastreGoesByTheHeader) {
  const Recording older = read_text(
      "MMSI,BaseDateTime,LAT,LON,SOG,VesselName,IMO\n7,2020-06-30T00:00:00,40,-74,0,A,\n");
  EXPECT_EQ(older.samples, "7 1593475200 -74 40;");
  EXPECT_TRUE(says(older.notes, "id \"MMSI\", time \"BaseDateTime\", lon \"LON\", lat \"LAT\""));
  EXPECT_EQ(
      read_text("mmsi,base_date_time,longitude,latitude\n7,2020-06-30 00:00:00,-74,40\n").samples,
      older.samples);
}

TEST(Layouts, DanishAisIsDayFirstAndMarksMissingPositions) {
  const Recording read = read_text(
      "# Timestamp,Type of mobile,MMSI,Latitude,Longitude\n01/02/1970 00:00:00,Class A,7,57,11\n"
      "01/02/1970 00:00:01,Class A,7,91,0\n01/02/1970 00:00:02,Class A,7,57,181\n");
  EXPECT_EQ(read.samples + read.skips, "7 2678400 11 57;3 no position;4 no position;");
}

TEST(Layouts, OpenSkyDatesAStalePositionByItsFix) {
  EXPECT_EQ(read_text("time,icao24,lat,lon,callsign,baroaltitude,geoaltitude,lastposupdate\n"
                      "1626098400,3e3078,51,1,X,100,110,1626098398.5\n"
                      "1626098520,3e3078,51,1,X,,110,1626098398.5\n")
                .samples,
            "3e3078 1626098398.5 1 51 100;3e3078 1626098398.5 1 51 nan;");
}

TEST(Layouts, MovebankLeavesOutOutliersWithHyphensOrUnderscores) {
  std::string text =
      "event-id,visible,timestamp,location-long,location-lat,tag-local-identifier,"
      "individual-local-identifier\n1,true,1970-01-02 00:00:00.000,10,54,t,goose\n"
      "2,false,1970-01-03 00:00:00.000,99,54,t,goose\n3,true,1970-01-04 00:00:00.000,,,t,goose\n";
  for (int pass = 0; pass < 2; ++pass) {
    const Recording read = read_text(text);
    EXPECT_EQ(read.samples + read.skips, "goose 86400 10 54;3 flagged outlier;4 no position;");
    std::replace(text.begin(), text.begin() + std::ptrdiff_t(text.find('\n')), '-', '_');
  }
}

TEST(Layouts, AdesHasContextLinesAndRecurringColumns) {
  TextBytes bytes(
      "# version=2017\n! mpcCode G96\ntrkSub |obsTime |ra |dec\n a|2016-12-31T23:59:60Z| 1 | 2\n"
      "# observatory\n! name Elsewhere\nobsTime|dec|ra|mag|band\n2017-01-01T00:00:01Z|4|3|18|V\n");
  std::string seen;
  const Context context;
  for_each_input("ades", bytes, context, [&](Input& input) {
    Table table(input, {}, context);
    const TimeColumn time(table, choose_time_columns(table.header(), {}), {}, {});
    while (const Row* row = table.next()) {
      seen += std::to_string(std::int64_t(time.require(*row))) + " " + std::string((*row)[2]) + ";";
    }
  });
  EXPECT_EQ(seen, "1483228800 1;1483228801 3;");
}

TEST(Geographic, ReadsUnitsAndHemispheres) {
  EXPECT_EQ(read_text("id,t,lat,lon,Altitude (ft)\nA,0,40°30'S,W74.25,1000\n").samples,
            "A 0 -74.25 -40.5 304.8;");
  EXPECT_EQ(read_text("id,t,lat,lon,alt\nA,0,1,2,1000\n", {.alt_unit = "ft"}).samples,
            "A 0 2 1 304.8;");
  EXPECT_EQ(read_text("id,t,lat,lon\nA,0,1,181\nA,1,1,350\n").samples, "A 0 181 1;A 1 350 1;");
  EXPECT_TRUE(refused("id,t,lat,lon\nA,0,-122,37\n", "may be swapped"));
  EXPECT_TRUE(refused("id,t,lat_rad,lon_rad\nA,0,1,1\n", "radians"));
}

TEST(Geographic, WarnsOfLikelyMistakes) {
  const auto warnings = [](std::string_view header, std::string_view row) {
    return read_text(std::string(header) + "\n" + repeated(row, 20)).warnings;
  };
  EXPECT_TRUE(says(warnings("id,t,lat,lon", "A,0,-74,40\n"), "swapped"));
  EXPECT_TRUE(says(warnings("id,t,lat,lon,alt", "A,0,51,0,36000\n"), "--alt-unit ft"));
  EXPECT_TRUE(says(warnings("id,t,lat,lon,alt", "A,0,51,0,ground\n"), "unknown in 20 rows"));
  EXPECT_TRUE(says(warnings("id,t,x,y", "A,2020-06-30,-74,40\n"), "look like degrees"));
  EXPECT_TRUE(says(warnings("id,t,lat,lon", "A,2020-06-30,0.7,-1.3\n"), "radians"));
  EXPECT_TRUE(says(warnings("id,t,x,yy", "Total,0,1,2\n"), "one dimension"));
  EXPECT_TRUE(says(warnings("id,t,x", "Total,0,1\n"), "looks like a total"));
  EXPECT_EQ(warnings("id,t,lat,lon,alt", "A,2020-06-30,40,-74,11000\n"), "");
}

std::string random_text(std::mt19937& random, std::string_view letters, std::size_t most) {
  std::string text(random() % (most + 1), ' ');
  for (char& c : text) c = letters[random() % letters.size()];
  return text;
}

TEST(FastPaths, ShortNumbersEqualTheGeneralParser) {
  std::mt19937 random(1);
  int taken = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::array<std::string, 4> padded;
    FourFields fields;
    for (std::size_t i = 0; i < 4; ++i) {
      const std::string text = random_text(random, "01234567890123456789..--/:>e,\xb0", 10);
      padded[i] = text + random_text(random, "-.19,", 3) + std::string(9, '5');
      fields[i] = {padded[i].data(), text.size()};
    }
    std::array<double, 4> fast = {};
    const bool only_two = random() % 3 == 0;
    const unsigned failed = parse_short_numbers(fields, fast, only_two);
    for (std::size_t i = 0; i < (only_two ? 2 : 4); ++i) {
      if ((failed >> i & 1) != 0) continue;
      ++taken;
      const auto general = parse_number(fields[i]);
      ASSERT_TRUE(general) << fields[i];
      ASSERT_EQ(std::bit_cast<std::uint64_t>(fast[i]), std::bit_cast<std::uint64_t>(*general))
          << fields[i];
    }
  }
  if (!has_short_numbers) GTEST_SKIP() << "this processor has no fast path";
  EXPECT_GT(taken, 10'000);
}

TEST(FastPaths, PlainRowsSplitAsAnyRowDoes) {
  std::mt19937 random(2);
  for (int i = 0; i < 5000; ++i) {
    const std::size_t columns = 3 + random() % 4;
    const std::string line =
        "a" + random_text(random, repeated("ab1 ab1 ab1 ab1 ,", 4) + "\"", 150);
    const Chunk chunk = Chunk::of_lines(line, true);
    DelimitedSplitter splitter({.columns = columns, .least_fields = columns});
    splitter.need_only(1 + random() % columns);
    Row fast, general;
    splitter.start(chunk);
    splitter.split(chunk.text(), general);
    ASSERT_TRUE(splitter.next(fast));
    splitter.complete(fast);
    ASSERT_EQ(fast.fault.empty(), general.fault.empty() && general.fields.size() == columns)
        << line;
    for (std::size_t j = 0; fast.fault.empty() && j < columns; ++j)
      ASSERT_EQ(fast[j], general[j]) << line;
  }
}

TEST(FastPaths, ChunksAndThreadsChangeNothing) {
  std::mt19937 random(3);
  std::string text = "id,note,t,x\n", guarded = "id,time,x\n", samples;
  std::vector<std::uint64_t> lines;
  for (std::uint64_t i = 0, line = 2; i < 15'000; ++i, ++line) {
    const std::string note = random_text(random, "abcdefgh,\n", 60);
    const std::string number = std::to_string(i);
    text += "=" + number + ",\"" + note + "\"," + number + ",-" + number + ".5\r\n";
    // A guarded id under Flyby's own header sends a row down the general path.
    guarded += "'=" + number + "," + number + ",-" + number + ".5\n";
    samples += "=" + number + " " + number + " -" + number + ".5;";
    lines.push_back(line);
    line += count_lines(note);
  }
  const ScratchFolder folder;
  for (const unsigned threads : {1U, 2U, 8U}) {
    const Recording read = read_paths({folder.write("f.csv", text)}, {.id = "id"}, {},
                                      {.memory = 16'000'000, .threads = threads});
    EXPECT_TRUE(read.samples == samples && read.lines == lines) << threads;
  }
  EXPECT_TRUE(read_text(guarded, {.id = "id"}).samples == samples);
}

}  // namespace
}  // namespace flyby::test
