#include <gtest/gtest.h>

#include <csignal>
#include <map>
#include <sstream>

#include "flyby/quantity.hpp"
#include "tests/tools/shell.hpp"

namespace flyby::test {
namespace {

class Command : public ::testing::Test {
 protected:
  Command() {
    sh.folder().write("pass.csv", "id,time,x,y\nA,0,0,0\nB,0,32,3\nA,64,64,0\nB,64,32,3\n");
  }

  void expect_failure(const std::string& script, int status, const std::string& words) const {
    const Outcome outcome = sh.run(script);
    EXPECT_EQ(outcome.status, status) << script << "\n" << outcome.err;
    EXPECT_NE(outcome.err.find(words), std::string::npos) << script << "\n" << outcome.err;
    EXPECT_EQ(outcome.out, "") << script;
  }

  Shell sh;
  const std::string header = "a,b,start,end,time,distance,a_x,a_y,b_x,b_y\n";
  const std::string encounter = header + "A,B,28,36,32,3,32,0,32,3\n";
};

TEST_F(Command, JoinsAFileStandardInputAndAnArchiveAlike) {
  EXPECT_EQ(sh("flyby join pass.csv --within 5"), encounter);
  EXPECT_EQ(sh("gzip <pass.csv | flyby join - --within=5"), encounter);
  EXPECT_EQ(sh.files(), "pass.csv ");
  EXPECT_EQ(sh("flyby load db:r pass.csv && flyby join --within 5 db"), encounter);
  EXPECT_EQ(sh("flyby join db:r --within 5 --algorithm brute --threads 1 --memory 64MB"),
            encounter);
  EXPECT_EQ(sh("flyby join db --within 5 --window 7 --from -1e3"), encounter);
  EXPECT_EQ(sh("flyby join db --within 1"), header);
  expect_failure("flyby join db --within 1 --periodic 99,99", 2, "stored already");
  EXPECT_EQ(sh("flyby join db pass.csv --within 5 --pairs | cut -d, -f1-4"),
            "a,b,time,distance\nA,A,0,0\nA,B,32,3\nB,A,32,3\nB,B,0,0\n");
}

TEST_F(Command, LooksAfterAnArchive) {
  sh("flyby load db:r pass.csv && flyby load db:s pass.csv && flyby compact db && flyby verify db");
  EXPECT_EQ(sh("flyby info db:s | cut -d, -f1"), "relation\ns\n");
  EXPECT_EQ(sh("flyby export db:r"), sh("cat pass.csv"));
  EXPECT_EQ(sh("flyby export db:r --object B --from 1"), "id,time,x,y\nB,64,32,3\n");
  EXPECT_EQ(sh("flyby drop db:s && flyby drop db:r --before 1 && flyby info db | cut -d, -f1-9"),
            "relation,kind,frame,dimensions,time,objects,samples,from,to\n"
            "r,history,cartesian,2,plain,2,2,64,64\n");
}

TEST_F(Command, ReportsDamageAndSalvagesTheRest) {
  sh("flyby generate collision db:r --objects 100 --ticks 500");
  sh("printf damaged | dd of=$(echo db/*.pages) bs=1 seek=20000 conv=notrunc");
  expect_failure("flyby verify db", 1, "--salvage");
  expect_failure("flyby export db -o all.csv", 1, "error: ");
  expect_failure("flyby export db --salvage -o rest.csv", 1, "the damage cost");
  EXPECT_EQ(sh.files(), "db pass.csv rest.csv ");
  EXPECT_GT(std::stoi(sh("wc -l <rest.csv")), 10'000);
}

TEST_F(Command, WritesTheFormatOfTheFilesEndingAndItsStats) {
  const Outcome quiet =
      sh.run("flyby join pass.csv --within 5 --pairs -o p.jsonl --stats s --quiet");
  EXPECT_EQ(quiet.out + quiet.err, "");
  EXPECT_EQ(sh("cat p.jsonl"),
            R"({"a":"A","b":"B","time":32,"distance":3,"a_x":32,"a_y":0,"b_x":32,"b_y":3})"
            "\n");
  for (const char* key : {"\"seconds\"", "\"samples\": 4", "\"pages_read\"", "\"pages_total\"",
                          "\"box_tests\"", "\"segment_tests\"", "\"windows\""}) {
    EXPECT_NE(sh("cat s").find(key), std::string::npos) << key;
  }
}

TEST_F(Command, WrongUsageGivesTwoAndNamesTheCause) {
  const std::map<std::string, std::string> cases = {
      {"", "no command"},
      {"jion", "no command \"jion\""},
      {"join pass.csv", "needs --within D"},
      {"join --within 5", "needs SOURCE"},
      {"join pass.csv --witin 5", "no flag --witin"},
      {"join pass.csv --within", "--within needs a value"},
      {"join pass.csv --within 5 --within 6", "--within is given twice"},
      {"join a b c --within 5", "\"c\" is one too many"},
      {"join - - --within 5", "standard input"},
      {"join pass.csv --within -5", "--within must not be negative"},
      {"join pass.csv --within 5m", "--within has a unit"},
      {"join pass.csv --within 5miles", "--within: cannot read \"5miles\""},
      {"join pass.csv --within 5 --algorithm fast", "adaptive, layered"},
      {"join pass.csv --within 5 --threads 0", "--threads"},
      {"join pass.csv --within 5 --memory lots", "--memory"},
      {"join pass.csv --within 5 --format geojson", "GeoJSON"},
      {"export pass.csv -o ./pass.csv", "would replace"},
      {"export pass.csv -o out.parquet", "Python package"},
      {"load db pass.csv", "RELATION"},
      {"generate harbour --ticks 5", "does not apply"}};
  for (const auto& [words, cause] : cases) expect_failure("flyby " + words, 2, cause);
  EXPECT_EQ(sh.files(), "pass.csv ");
}

TEST_F(Command, AFaultGivesOneAndKeepsTheOldOutput) {
  sh("echo old >out.csv; { cat pass.csv; echo 'C,1,oops,0'; } >bad.csv");
  expect_failure("flyby join bad.csv --within 5 -o out.csv --quiet", 1, "bad.csv:6");
  expect_failure("flyby join missing.csv --within 5", 1, "missing.csv");
  expect_failure("flyby export pass.csv -o no/folder.csv", 1, "no/folder.csv");
  expect_failure("flyby export pass.csv >/dev/full", 1, "No space left");
  expect_failure("ulimit -f 8; flyby generate harbour -o out.csv", 1, "File too large");
  EXPECT_EQ(sh("cat out.csv"), "old\n");
  EXPECT_EQ(sh.files(), "bad.csv out.csv pass.csv ");
}

TEST_F(Command, ShowsControlCharactersAsEscapes) {
  expect_failure(R"(flyby $'\e[2J\n\xc2\x9b\x9b\xc3\x98')", 2, R"(\x1b[2J\x0a\xc2\x9b\x9bØ)");
}

TEST_F(Command, EndsQuietlyWhenItsReaderGoes) {
  sh("flyby generate collision --objects 20 -o stars.csv");
  const Outcome outcome = sh.run("flyby export stars.csv --quiet | head -1");
  EXPECT_EQ(outcome.status, 128 + SIGPIPE);
  EXPECT_EQ(outcome.out + outcome.err, "id,time,x,y,z\n");
  EXPECT_EQ(sh.files(), "pass.csv stars.csv ");
}

TEST_F(Command, ASignalLeavesNothingBehind) {
  // Writing more than a pipe holds shows that the command is at work. The end of its input then
  // comes together with the signal, as it does after Ctrl-C.
  const auto interrupt = [&](const std::string& command, int signal) {
    return sh
        .run("mkfifo pipe; flyby " + command + " <pipe & exec 3>pipe; rm pipe\n" +
             "flyby generate collision --objects 10 >&3\n" + "kill -" + std::to_string(signal) +
             " $!; exec 3>&-; wait $!")
        .status;
  };
  for (const int signal : {SIGINT, SIGTERM}) {
    EXPECT_EQ(interrupt("join - --within 1 -o out.csv --stats stats.json", signal), 128 + signal);
    EXPECT_EQ(sh.files(), "pass.csv ");
  }
  const std::string before = sh("flyby load db:r pass.csv && flyby info db");
  EXPECT_EQ(interrupt("load db:stars -", SIGINT), 128 + SIGINT);
  EXPECT_EQ(sh("flyby info db"), before);

  const Outcome killed = sh.run(
      "flyby generate collision --ticks 1000000000 -o out.csv &\n"
      "until ls -l /proc/$!/fd | grep -qF \"$PWD/#\" || ls -A | grep -q flyby; do :; done\n"
      "kill -KILL $!; wait $!");
  EXPECT_EQ(killed.status, 128 + SIGKILL);
  EXPECT_EQ(sh.files(), "db pass.csv ");
}

TEST_F(Command, EveryCommandHasHelpWithAnExample) {
  EXPECT_TRUE(sh("flyby --version").starts_with("flyby 1."));
  std::istringstream names(
      sh("flyby --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]\\+\\) .*/\\1/p'"));
  int count = 0;
  for (std::string name; names >> name; ++count) {
    const std::string help = sh("flyby " + name + " --help");
    EXPECT_NE(help.find("  flyby " + name + " ", help.find("\nExample")), std::string::npos)
        << name;
  }
  EXPECT_GE(count, 8);
}

TEST_F(Command, GeneratesTheSameSamplesAsRowsAndIntoAnArchive) {
  for (const std::string workload : {"collision --ticks 50", "injection --ticks 50", "harbour"}) {
    const std::string generate = "flyby generate " + workload + " --objects 9";
    const std::string rows = sh(generate);
    EXPECT_EQ(sh(generate + " db:r && flyby export db && flyby drop db:r"), rows) << workload;
    EXPECT_NE(sh(generate + " --seed 2"), rows) << workload;
  }
  EXPECT_EQ(sh("flyby generate injection --objects 9 --part q | grep ^q"),
            sh("flyby generate injection --objects 9 | grep ^q"));
}

TEST_F(Command, HarbourShipsReportTwoTo180SecondsApart) {
  std::map<std::string, double> last_report;
  for (const auto& row : data_rows(sh("flyby generate harbour --objects 30"))) {
    const double time = Time(row[1]).in({.time = TimeKind::calendar}, "time");
    const double gap = time - last_report.try_emplace(row[0], time - 2).first->second;
    ASSERT_TRUE(gap >= 2 && gap <= 180) << row[0] << " at " << row[1];
    last_report[row[0]] = time;
  }
  EXPECT_EQ(last_report.size(), 30U);
}

TEST_F(Command, TheCloudsMeetWhenTheyShould) {
  const auto pairs = [&](const std::string& flags) {
    return data_rows(sh("flyby join db:p db:q --pairs --within 100 " + flags)).size();
  };
  const std::string make =
      "for p in p q; do flyby generate $w db:$p --part $p --objects 200 "
      "--ticks 100; done";
  sh("w=collision; " + make);
  EXPECT_EQ(pairs("--to 20") + pairs("--from 80"), 0U);
  EXPECT_GT(pairs("--from 40 --to 60"), 20U);
  sh("rm -r db; w=injection; " + make);
  EXPECT_GT(pairs("--from 70"), 100 * (pairs("--to 70") + 1));
}

}  // namespace
}  // namespace flyby::test
