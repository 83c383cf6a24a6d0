// The marks in numbers: which of the point and the comma is decimal, and what stands between thousands.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <lambert/description.hpp>

namespace lambert::core {

// A number, with or without a trailing degree or per cent sign. Marks between thousands are allowed where
// they can mean nothing else, as in 1,234.5, 1.234.567, 1'234 and 1 234, but not in 1,234.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

// How one column's numbers are written.
struct Notation {
  char decimal_mark = '.';
  bool grouped = false;  // the other mark stands between thousands, even in 1,234

  std::optional<double> read(std::string_view cell) const;
};

// A cell such as 1,234 can be read in two ways. The rest of its column decides, or else the rest of the file.
class MarkSurvey {
 public:
  struct Finding {
    enum Basis { evident, inferred, ambiguous };
    Notation notation;
    Basis basis = evident;
    std::string example;  // a cell that could be read in two ways
  };

  explicit MarkSurvey(char separator) : separator_(separator) {}

  void see(std::span<const std::string_view> row);

  std::vector<Finding> columns() const;
  // One mark for the whole file. Under it, a cell whose mark may stand between thousands is no number.
  char decimal_mark() const;

 private:
  // The cells of a column that have one mark, with three digits after it and one to three before.
  struct TwoWay {
    std::size_t count = 0;
    double smallest = kInfinity, largest = 0;  // in size, read as decimals
    std::string example;
  };
  // The arrays are for the point and for the comma.
  struct Evidence {
    std::array<std::size_t, 2> decimal{};  // cells that can only be read with that decimal mark
    std::array<TwoWay, 2> two_way;
    double largest_other = 0;
    bool grouped = false, ungrouped = false;  // how the other cells write 1000 and more

    void see(std::string_view cell);
    bool continues_in_thousands(std::size_t mark) const;
    bool may_continue_in_thousands(std::size_t mark) const;
  };

  std::optional<std::size_t> files_mark() const;
  Finding decide(const Evidence& column, std::optional<std::size_t> files_mark) const;

  char separator_;
  std::vector<Evidence> columns_;
};

}  // namespace lambert::core
