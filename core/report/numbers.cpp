#include "report/numbers.hpp"

#include <fmt/format.h>

namespace lambert::core {
namespace {

constexpr const char* kDash = "\u2013";

int place_of_second_digit(double size) { return static_cast<int>(std::floor(std::log10(size / 0.995))) - 1; }

// `largest` decides whether there is a power of ten, so that numbers which belong together get the same.
std::string to_place(double number, int place, double largest) {
  const double unit = std::pow(10.0, place), kept = std::round(number / unit) * unit + 0.0;
  if (largest >= 1e-5 && largest < 1e9) return fmt::format("{:.{}f}", kept, std::max(0, -place));
  const int power = static_cast<int>(std::floor(std::log10(largest) / 3)) * 3;
  return fmt::format("{:.{}f}e{}", kept / std::pow(10.0, power), std::max(0, power - place), power);
}

bool is_uncertainty(const Column& column) {
  return column.name == "u" || column.name.starts_with("u_") || column.name.starts_with("U_") ||
         column.name == "guard_band";
}

// Standard uncertainties; none if the table has none for this column.
std::vector<double> uncertainties_of(const Table& table, std::size_t index) {
  const std::string& name = table.columns[index].name;
  const bool followed_by_u = index + 1 < table.columns.size() && table.columns[index + 1].name == "u";
  const Column* standard = followed_by_u ? &table.columns[index + 1] : table.find("u_" + name);
  if (standard != nullptr) return standard->numbers;
  const Column* expanded = table.find("U_" + name);
  std::vector<double> u = expanded != nullptr ? expanded->numbers : std::vector<double>();
  for (double& one : u) one /= 2;
  return u;
}

// Enough to show four digits of the largest value, less those that would be zero in every row.
int decimals_of(const Column& column, double largest) {
  if (largest == 0) return 0;
  if (column.name == "En") return 2;
  const int most = std::max(0, 3 - static_cast<int>(std::floor(std::log10(largest / 2))));
  for (int decimals = 0; decimals < most; ++decimals) {
    const auto needs_more = [scale = std::pow(10.0, decimals)](double value) {
      return std::abs(value * scale - std::round(value * scale)) > 1e-12 * std::abs(value * scale);
    };
    if (std::ranges::none_of(column.numbers, needs_more)) return decimals;
  }
  return most;
}

}  // namespace

std::pair<std::string, std::string> rounded(double value, double u) {
  constexpr double kRoundingError = 1e-12;
  const bool is_nothing = std::abs(value) < kRoundingError / 100 && !(u > kRoundingError / 100);
  if (!std::isfinite(u) || u <= std::abs(value) * kRoundingError || is_nothing)
    return {fmt::format("{:.5g}", is_nothing ? 0 : value), ""};
  const int place = place_of_second_digit(2 * u);
  const double largest = std::max(std::abs(value), 2 * u);
  return {to_place(value, place, largest), to_place(2 * u, place, largest)};
}

std::string two_digits(double value) {
  if (!std::isfinite(value)) return kDash;
  return value == 0 ? "0"
                    : with_minus(to_place(value, place_of_second_digit(std::abs(value)), std::abs(value)));
}

std::string with_minus(const std::string& number) {
  return number.starts_with('-') ? "\u2212" + number.substr(1) : number;
}

std::string unit_text(const std::string& unit) {
  if (unit == "1") return "";
  return unit == "deg" ? "°" : replace_all(replace_all(unit, "m2", "m²"), "degC", "°C");
}

std::vector<std::string> column_texts(const Table& table, std::size_t index, std::size_t rows) {
  const Column& column = table.columns[index];
  if (!column.texts.empty())
    return {column.texts.begin(), column.texts.begin() + static_cast<std::ptrdiff_t>(rows)};
  double largest = 0;
  for (const double value : column.numbers)
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  const int decimals = std::min(decimals_of(column, largest), 30);
  const std::vector<double> u = uncertainties_of(table, index);
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < rows; ++row) {
    const double value = column.numbers[row];
    if (is_uncertainty(column) || !std::isfinite(value)) {
      cells.push_back(two_digits(value));
    } else if (row < u.size() && u[row] > 0) {
      cells.push_back(with_minus(rounded(value, u[row]).first));
    } else {
      cells.push_back(with_minus(to_place(value, -decimals, largest > 0 ? largest : 1)));
    }
  }
  return cells;
}

}  // namespace lambert::core
