#include "motion/polynomial.hpp"

#include <bit>
#include <cstdint>
#include <numeric>

namespace flyby {
namespace {

/// Numbers the doubles in order, so that a bisection takes at most 64 steps. It is its own inverse.
std::int64_t ordered(std::int64_t bits) { return bits < 0 ? INT64_MIN - bits : bits; }

/// The last double on the way from `inside` to `outside` that passes the test.
template <class Test>
double last_inside(double inside, double outside, const Test& test) {
  std::int64_t in = ordered(std::bit_cast<std::int64_t>(inside));
  std::int64_t out = ordered(std::bit_cast<std::int64_t>(outside));
  for (std::int64_t middle = 0; (middle = std::midpoint(in, out)) != in;) {
    (test(std::bit_cast<double>(ordered(middle))) ? in : out) = middle;
  }
  return std::bit_cast<double>(ordered(in));
}

Coefficients trimmed(Coefficients c) {
  while (!c.empty() && c.back() == 0) c = c.first(c.size() - 1);
  return c;
}

}  // namespace

std::vector<double> derivative(Coefficients c) {
  std::vector<double> slope;
  for (std::size_t i = 1; i < c.size(); ++i) slope.push_back(static_cast<double>(i) * c[i]);
  return slope;
}

void add_square(Coefficients c, std::vector<double>& sum) {
  sum.resize(std::max(sum.size(), 2 * c.size() - 1));
  for (std::size_t i = 0; i < c.size(); ++i) {
    for (std::size_t j = 0; j < c.size(); ++j) sum[i + j] += c[i] * c[j];
  }
}

void shift_polynomial(std::span<double> c, double offset) {
  for (std::size_t done = 1; done < c.size(); ++done) {
    for (std::size_t i = c.size() - 1; i >= done; --i) c[i - 1] += offset * c[i];
  }
}

double root_bound(Coefficients c) {
  c = trimmed(c);
  double bound = 0;  // Fujiwara's.
  for (std::size_t i = 0; i + 1 < c.size(); ++i) {
    const double power = 1 / static_cast<double>(c.size() - 1 - i);
    bound = std::max(bound, 2 * std::pow(std::abs(c[i] / c.back()), power));
  }
  return bound;
}

std::vector<double> sign_changes(Coefficients c, Interval range) {
  c = trimmed(c);
  std::vector<double> roots;
  if (c.size() == 2 && range.contains(-c[0] / c[1])) roots.push_back(-c[0] / c[1]);
  if (c.size() <= 2) return roots;
  const std::vector<double> breaks = monotone_breaks(c, range);
  const auto negative = [&](double t) { return evaluate(c, t) <= 0; };
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const bool before = negative(breaks[i - 1]);
    if (before == negative(breaks[i])) continue;
    roots.push_back(last_inside(breaks[before ? i - 1 : i], breaks[before ? i : i - 1], negative));
  }
  return roots;
}

std::vector<double> monotone_breaks(Coefficients c, Interval range) {
  std::vector<double> breaks = sign_changes(derivative(c), range);
  breaks.insert(breaks.begin(), range.from);
  breaks.push_back(range.to);
  return breaks;
}

Interval polynomial_range(Coefficients c, Interval range) {
  Interval values = no_interval;
  for (const double t : monotone_breaks(c, range)) values = hull(values, only(evaluate(c, t)));
  return values;
}

Interval polynomial_bounds(std::span<const Interval> c, Interval range) {
  Interval values = {0, 0};
  for (std::size_t i = c.size(); i-- > 0;) values = padded(values * range) + padded(c[i]);
  return values;
}

Intervals where_nonpositive(const std::function<double(double)>& f,
                            std::span<const double> breaks) {
  Intervals set;
  const auto inside = [&](double t) { return f(t) <= 0; };
  double last = breaks.front();
  bool was_inside = inside(last);
  for (const double t : breaks) {
    const bool is_inside = t == last ? was_inside : inside(t);
    if (was_inside) {
      append(set, {last, is_inside ? t : last_inside(last, t, inside)});
    } else if (is_inside) {
      append(set, {last_inside(t, last, inside), t});
    }
    last = t;
    was_inside = is_inside;
  }
  return set;
}

}  // namespace flyby
