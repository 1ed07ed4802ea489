#include "tests/support/files.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdio>
#include <map>

#include "flyby/join.hpp"
#include "flyby/output.hpp"
#include "tests/join/link/all_tuples.hpp"
#include "tests/support/errors.hpp"

namespace flyby::test {
namespace {

using Kind = Error::Kind;

class LinkFile : public ::testing::Test {
 protected:
  Detections read(std::string_view text, const DetectionOptions& options = {}) {
    return read_detections(folder_.write("in.txt", text), options);
  }

  std::string write(const Detections& detections, const LinkOptions& options) {
    RowWriter writer({.path = folder_ / "tracks.csv"});
    link(detections, options, track_rows(writer, detections));
    writer.commit();
    return read_file(folder_ / "tracks.csv");
  }

  std::vector<std::string> join_tracks(const Distance& within) {
    std::vector<std::string> pairs;
    join(Source::open((folder_ / "tracks.csv").string()), {.within = within},
         [&](const Encounter& found) {
           pairs.push_back(std::string(found.a).append("-").append(found.b));
         });
    return pairs;
  }

  ScratchFolder folder_;
};

TEST_F(LinkFile, NumbersDataRowsAndCarriesColumns) {
  const Detections detections =
      read("id,time,x,y,note\nc,2,2,0,\"a,b\"\nq,1,,,\n\nb,1,1,0,=1+1\na,0,0,0,007\n",
           {.keep = {"note", "id"}});
  EXPECT_EQ(detections.skipped.at("no position"), 1U);
  EXPECT_EQ(
      write(detections, {.max_speed = 1}),
      "id,row,time,x,y,note,input_id\n1,4,0,0,0,007,a\n1,3,1,1,0,'=1+1,b\n1,1,2,2,0,\"a,b\",c\n");
}

TEST_F(LinkFile, ReadsAdesWithContextPaddingAndALeapSecond) {
  const Detections detections = read(
      "# version=2017\n# observatory\n! mpcCode 568\n"
      "trkSub|stn |obsTime                 |ra       |dec    |remarks\n"
      "    a1|568 |2016-12-31T23:40:00.000Z|359.998  | +0.0  |faint, 3\" seeing\n"
      "    a1|568 |2016-12-31T23:59:60.000Z|  0.0    | -0.0  |\n"
      "# observatory\n! mpcCode 568\n"
      "trkSub|dec |ra   |obsTime\n"
      "    a1|0.0 |0.002|2017-01-01T00:20:00Z\n");
  EXPECT_TRUE(detections.sky);
  EXPECT_EQ(detections.rows, (std::vector<std::uint64_t>{1, 2, 3}));
  EXPECT_EQ(linked(detections, {.tolerance = "0.1arcsec", .max_speed = "0.2deg/d"}),
            (Tracks{{0, 1, 2}}));
}

TEST_F(LinkFile, SelectsAndGroupsSkyTimes) {
  const Detections detections = read(
      "mjd ra dec\n60000.1 10 0\n60001.1 10.1 0\n60001.1005 12 0\n60002.1 10.2 0\n60003.1 10.3 "
      "0\n");
  LinkOptions options = {
      .tolerance = "1arcsec", .max_speed = 0.2, .from = 60001.1, .to = "2460003.6"};
  EXPECT_EQ(linked(detections, options), Tracks{});
  options.step_width = "1min";
  EXPECT_EQ(linked(detections, options), (Tracks{{1, 3, 4}}));
}

TEST_F(LinkFile, NamesBadRowsOrCountsThem) {
  const std::string_view text = "time,ra,dec\n0,1,2\n1,1,95\n2,1,2\n";
  EXPECT_TRUE(fails(Kind::data, "in.txt:3: cannot read \"95\"", [&] { read(text); }));
  const Detections detections =
      read(text, {.table = {.skip_bad = true, .rejects = folder_ / "rejects.csv"}});
  EXPECT_EQ(detections.rows, (std::vector<std::uint64_t>{1, 3}));
  EXPECT_NE(read_file(folder_ / "rejects.csv").find(",3,malformed,"), std::string::npos);
  EXPECT_TRUE(
      fails(Kind::usage, "--time-unit", [&] { linked(detections, {.max_speed = "1deg/d"}); }));
  EXPECT_TRUE(fails(Kind::data, "position", [&] { read("time,u,v\n0,1,2\n"); }));
  EXPECT_TRUE(fails(Kind::usage, "mag", [&] { read(text, {.keep = {"mag"}}); }));
}

TEST_F(LinkFile, ReadsManyChunksAsIfRowByRow) {
  std::string rows;
  std::vector<std::uint64_t> numbers;
  for (int row = 1; row <= 40'000; ++row) {
    const std::string number = std::to_string(row);
    rows +=
        std::to_string(row / 9000) + "," + (row % 777 == 0 ? "" : number + ".5") + ",n" + number;
    rows += row % 5000 == 0 ? "\n# pause\n@,x,name\n" : "\n";
    if (row % 777 != 0) numbers.push_back(row);
  }
  const auto table = [&](const std::string& time) {
    std::string text = "@,x,name\n" + rows;
    for (auto at = text.find('@'); at != text.npos; at = text.find('@', at))
      text.replace(at, 1, time);
    return text;
  };
  const Detections chunked = read(table("time"), {.keep = {"name"}});
  const Detections in_order = read(table("obsTime"), {.keep = {"name"}});
  EXPECT_EQ(chunked.rows, numbers);
  EXPECT_EQ(chunked.rows, in_order.rows);
  EXPECT_EQ(chunked.times, in_order.times);
  EXPECT_EQ(chunked.positions, in_order.positions);
  EXPECT_EQ(chunked.kept[0].values, in_order.kept[0].values);
  EXPECT_EQ(chunked.skipped.at("no position"), 40'000U / 777);
  EXPECT_TRUE(fails(Kind::data, "in.txt:40018: cannot read \"first\"",
                    [&] { read(table("time") + "0,first,a\n" + rows); }));
  EXPECT_TRUE(fails(Kind::data, "in.txt:3: a header with other columns",
                    [&] { read("time,x,y\n0,1,2\ny,x,time\n2,1,1\n"); }));
}

TEST_F(LinkFile, FindsNothingInAnEmptyFileWhateverTheUnits) {
  const LinkOptions options = {.tolerance = "1arcsec", .max_speed = "1deg/d"};
  EXPECT_EQ(linked(read(""), options), Tracks{});
  EXPECT_EQ(write(read("mjd,ra,dec\n"), options), "id,row,time,ra,dec\n");
}

TEST_F(LinkFile, FeedsLoadAndJoin) {
  write(read("time,x,y\n0,0,0\n0,30,1\n1,10,0\n1,20,1\n2,20,0\n2,10,1\n"),
        {.tolerance = 0.1, .max_speed = 11, .best = true});
  EXPECT_EQ(join_tracks(1.5), std::vector<std::string>{"1-2"});

  // Two asteroids pass 3.6 arcsec apart, which on the Earth is 111 m.
  const Detections sky = read(
      "mjd,ra,dec\n60000,359.97,0\n60000,0.03,0.001\n60001,359.99,0\n"
      "60001,0.01,0.001\n60002,0.01,0\n60002,359.99,0.001\n");
  EXPECT_TRUE(write(sky, {.tolerance = "0.1arcsec", .max_speed = 0.03, .best = true})
                  .starts_with("id,row,time,ra,dec\n"));
  EXPECT_EQ(join_tracks("112m").size(), 1U);
  EXPECT_EQ(join_tracks("109m").size(), 0U);
}

TEST_F(LinkFile, CarriesColumnsThatLoadDoesNotMistakeForItsOwn) {
  const Detections sky = read(
      "mjd,ra,dec,objectId,x,y,obsTime\n60000,0,0,a,1,1,?\n60001,0.01,0,b,2,2,?\n"
      "60000,0,0.001,c,3,3,?\n60001,0.01,0.001,d,4,4,?\n",
      {.table = {.time = "mjd"}, .keep = {"objectId", "x", "y", "obsTime"}});
  EXPECT_TRUE(write(sky, {.max_speed = 0.02, .best = true})
                  .starts_with("id,row,time,ra,dec,objectId,input_x,input_y,obsTime\n"));
  EXPECT_EQ(join_tracks("112m"), std::vector<std::string>{"1-2"});
}

TEST_F(LinkFile, WarnsOfLikelyMistakes) {
  const Detections sky = read("mjd,ra,dec\n60000,0,0\n60001,0.01,0\n");
  const auto notices = [&](const LinkOptions& options) {
    std::string text;
    linked(sky, options, {.on_notice = [&](Severity, std::string_view notice) { text += notice; }});
    return text;
  };
  EXPECT_NE(notices({.tolerance = "0.5"}).find("write 0.5arcsec"), std::string::npos);
  EXPECT_EQ(notices({.tolerance = "0.5deg", .max_speed = "30arcsec/hr"}), "");
  EXPECT_NE(notices({.from = 60002}).find("times run from 2023-02-25"), std::string::npos);
}

// Links a survey's file without its labels, and then judges the tracks by them.
class Survey {
 public:
  Survey(const std::filesystem::path& file, const std::string& label)
      : detections_(read_detections(file)),
        labels_(read_detections(file, {.keep = {label}}).kept[0].values) {}

  struct Score {
    std::size_t objects = 0;  ///< That have enough detections to make a track.
    std::size_t whole = 0;    ///< Those that lie within one track.
    std::size_t tracks = 0;
    std::size_t pure = 0;  ///< Tracks of one object only.
  };

  Score score(const LinkOptions& options, std::size_t shortest) const {
    std::map<std::string, std::size_t> sizes;
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      const double time = detections_.times[index];
      if (options.from && time < options.from->in(detections_.schema, "")) continue;
      if (options.to && time > options.to->in(detections_.schema, "")) continue;
      ++sizes[labels_[index]];
    }
    std::erase_if(sizes, [&](const auto& object) { return object.second < shortest; });
    Score score = {.objects = sizes.size()};
    for (const auto& track : linked(detections_, options)) {
      std::map<std::string, std::size_t> shares;
      for (const std::uint32_t index : track) ++shares[labels_[index]];
      ++score.tracks;
      score.pure += shares.size() == 1 ? 1 : 0;
      for (const auto& [label, share] : shares) {
        if (sizes.contains(label) && sizes[label] == share) score.whole += sizes.erase(label);
      }
    }
    std::printf("%s: %zu of %zu objects are whole, and %zu of %zu tracks are pure\n",
                options.best ? "best" : "all", score.whole, score.objects, score.pure,
                score.tracks);
    return score;
  }

  void expect_found(LinkOptions options, std::size_t shortest, std::size_t objects,
                    double best_share) const {
    const Score all = score(options, shortest);
    EXPECT_EQ(all.objects, objects);
    EXPECT_EQ(all.whole, objects);
    options.best = true;
    const Score best = score(options, shortest);
    EXPECT_GE(best.whole, best_share * objects);
    EXPECT_GE(best.pure, best_share * best.tracks);
  }

 private:
  Detections detections_;
  std::vector<std::string> labels_;
};

TEST(LinkSurvey, FindsTheCatalinaTracklets) {
  const auto file = real_data("sky/G96_20131004_1A_N20016_01_0001.mpcd.xml.psv");
  if (!file) GTEST_SKIP() << "no real data";
  Survey(*file, "trkSub").expect_found({.tolerance = "1arcsec", .max_speed = "0.5deg/d"}, 4, 23, 1);
}

TEST(LinkSurvey, FindsTheEuclidObjects) {
  const auto file = real_data("sky/sample_euclid.txt");
  if (!file) GTEST_SKIP() << "no real data";
  Survey(*file, "objectId")
      .expect_found({.tolerance = "0.5arcsec", .max_speed = "0.15deg/d", .max_missing = 1}, 3, 830,
                    0.95);
}

TEST(LinkSurvey, FindsTheThorObjectsWeekByWeek) {
  const auto file = real_data("sky/thor_rascals_viz2.csv.gz");
  if (!file) GTEST_SKIP() << "no real data";
  const Survey survey(*file, "name");
  LinkOptions options = {.model = LinkModel::quadratic,
                         .tolerance = "1arcsec",
                         .max_speed = "1deg/d",
                         .max_acceleration = "0.02deg/d2",
                         .max_missing = 2,
                         .to = "2022-01-09T12:00:00Z"};
  survey.expect_found(options, 5, 69, 0.95);
  options.from = options.to;
  options.to = "2022-01-16T12:00:00Z";
  survey.expect_found(options, 5, 66, 0.95);
}

}  // namespace
}  // namespace flyby::test
