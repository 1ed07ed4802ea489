// The experiments of the papers on the MB-index and on nonlinear nearest neighbours.
// sections/motion.py runs them, and reads one line of JSON for each measurement.

#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "flyby/motion.hpp"
#include "tools/workloads/random.hpp"

namespace {

using namespace flyby;
using workloads::Random;
using Draw = std::function<double(Random&, int term)>;

struct Table {
  MotionModel model;
  int objects = 0;
  Draw draw;
  std::optional<std::pair<double, double>> query_times;
};

std::vector<double> draw_parameters(const Table& table, Random& random) {
  std::vector<double> values;
  for (int i = 0; i < table.model.dimensions * table.model.terms; ++i) {
    values.push_back(table.draw(random, i % table.model.terms));
  }
  return values;
}

Source build(const std::filesystem::path& archive, const Table& table) {
  std::filesystem::remove_all(archive);
  MotionWriter writer({archive, "objects"}, table.model);
  if (table.query_times)
    writer.set_query_times(table.query_times->first, table.query_times->second);
  Random random(1);
  for (int i = 0; i < table.objects; ++i) {
    writer.put({fmt::format("{:06}", i), 0, draw_parameters(table, random)});
  }
  writer.commit();
  return Source(archive);
}

constexpr double side = 200, slowest = 0.16, fastest = 1.66, mean_speed = (slowest + fastest) / 2;
constexpr double latest_query = 50;

/// The paper gives only the size of a query. Here it starts at a uniform time and a uniform place
/// among the objects. In one dimension half of its size is width, and half is duration.
RangeOptions draw_query(Random& random, int dimensions, double size) {
  const double start = random.uniform(0, latest_query);
  const double reach = side * std::pow(size, 1.0 / dimensions);
  const double width = dimensions == 1 ? reach / 2 : reach;
  RangeOptions query{.from = start, .to = start + (dimensions == 1 ? width / mean_speed : 2)};
  for (int axis = 0; axis < dimensions; ++axis) {
    const double drift = dimensions == 1 ? mean_speed * start + width : 0;
    query.box.push_back(drift + random.uniform(0, side - reach));
  }
  for (int axis = 0; axis < dimensions; ++axis) query.box.push_back(query.box[axis] + width);
  return query;
}

void dual_space(const std::filesystem::path& archive, std::string_view speeds, int dimensions,
                int objects, bool hint) {
  constexpr int queries = 100;
  const Draw draw = [&](Random& random, int term) {
    if (term == 0) return random.uniform(0, side);
    if (speeds == "normal") return mean_speed + random.normal(1);
    return random.uniform(dimensions == 1 ? slowest : -fastest, fastest);
  };
  Table table{{.dimensions = dimensions, .terms = 2}, objects, draw};
  if (hint) table.query_times = {0, latest_query};
  const Source source = build(archive, table);
  const int per_page = 4096 / (1 + 6 + 8 + 16 * dimensions);

  for (const double size : {0.08, 0.01}) {
    Random random(2);
    double dual = 0, rtree = 0, rows = 0;
    bool same = true;
    for (int i = 0; i < queries; ++i) {
      RangeOptions query = draw_query(random, dimensions, size);
      query.index = Index::dual;
      const Stats first = range(source, query, [](const Stay&) {});
      query.index = Index::rtree;
      const Stats second = range(source, query, [](const Stay&) {});
      dual += static_cast<double>(first.pages_read) / queries;
      rtree += static_cast<double>(second.pages_read) / queries;
      rows += static_cast<double>(first.rows) / queries;
      same = same && first.rows == second.rows;
    }
    fmt::print(R"({{"size": {}, "dual": {}, "rtree": {}, "rows": {}, "answer": {}, "same": {}}})"
               "\n",
               size, dual, rtree, rows, rows / per_page, same);
  }
}

void nonlinear(const std::filesystem::path& archive, std::string_view shape, int objects,
               bool hint) {
  constexpr int queries = 200;
  // The paper's parabola is y + v t + a t^2 / 2, and its ellipses are centred on the origin.
  const Draw draw = [&](Random& random, int term) {
    const double scale = shape == "parabolic" && term == 2 ? 0.5 : 1;
    return shape == "elliptical" && term == 0 ? 0 : scale * random.uniform(-1, 1);
  };
  Table table{{.kind = MotionKind::polynomial, .terms = 3}, objects, draw};
  if (shape == "linear") table.model = {.dimensions = 3, .terms = 2};
  if (shape == "elliptical") table.model = {.kind = MotionKind::harmonic, .terms = 3, .omega = 1};
  if (hint) table.query_times = {0.9, 1.1};
  const Source source = build(archive, table);

  for (const double t : {0.1, 0.5, 1.0, 2.0, 5.0, 10.0}) {
    const std::array basis = shape == "elliptical" ? std::array{1.0, std::cos(t), std::sin(t)}
                                                   : std::array{1.0, t, t * t};
    Random random(2);
    double data = 0, pages = 0;
    for (int i = 0; i < queries; ++i) {
      NearestOptions query{
          .near = std::vector<double>(table.model.dimensions), .at = t, .index = Index::parametric};
      const std::vector<double> target = draw_parameters(table, random);
      for (std::size_t j = 0; j < target.size(); ++j) {
        query.near[j / table.model.terms] += target[j] * basis[j % table.model.terms];
      }
      const Stats stats = nearest(source, query, [](const Neighbour&) {});
      data += stats.details.at("objects_read") / objects / queries;
      pages += static_cast<double>(stats.pages_read) / stats.details.at("index_pages") / queries;
    }
    fmt::print("{{\"time\": {}, \"data\": {}, \"pages\": {}}}\n", t, data, pages);
  }
}

}  // namespace

int main(int count, char** words) {
  if (count != 6) {
    fmt::print(stderr,
               "usage: {} FOLDER uniform|normal|linear|parabolic|elliptical DIMENSIONS OBJECTS "
               "hint|none\n",
               words[0]);
    return 2;
  }
  const std::filesystem::path archive = std::filesystem::path(words[1]) / "motion-indexes";
  const std::string_view workload = words[2];
  const bool hint = std::string_view(words[5]) == "hint";
  if (workload == "uniform" || workload == "normal") {
    dual_space(archive, workload, std::stoi(words[3]), std::stoi(words[4]), hint);
  } else {
    nonlinear(archive, workload, std::stoi(words[4]), hint);
  }
}
