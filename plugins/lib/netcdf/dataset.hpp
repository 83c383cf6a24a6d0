// A netCDF file, with errors as exceptions.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

namespace netcdf {

// Whether a file starts as netCDF of any kind does.
bool has_signature(std::string_view start);

class Reader {
 public:
  explicit Reader(std::string path);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader();

  std::vector<std::string> variables() const;
  bool has(const std::string& variable) const;
  // All its values, unpacked, with NaN for missing ones.
  std::vector<double> values(const std::string& variable) const;
  // Empty if there is none. An empty `variable` means the file itself.
  std::string attribute(const std::string& variable, const std::string& name) const;

 private:
  int id_of(const std::string& variable) const;
  void check(int status, const std::string& what) const;

  std::string path_;
  int file_ = -1;
};

using Attributes = std::map<std::string, std::string>;

// Writes the classic 64-bit format. Define everything first, then put values.
class Writer {
 public:
  // With no path, the file is kept in memory.
  explicit Writer(const std::string& path = "");
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer();

  // A length of 0 is unlimited.
  int dimension(const std::string& name, std::size_t length);
  // NaN marks what is missing, unless the variable is a coordinate.
  int numbers(const std::string& name, const std::vector<int>& dimensions, const Attributes& attributes,
              bool coordinate = false);
  int texts(const std::string& name, int dimension, std::size_t longest, const Attributes& attributes);
  // CF flags: each value is a sum of bits, which `meanings` names from the lowest up.
  int flags(const std::string& name, int dimension, const std::vector<std::string>& meanings,
            const Attributes& attributes);
  void describe(const Attributes& attributes);

  void put_all(int variable, std::span<const double> values);
  void put_texts(int variable, const std::vector<std::string>& texts, std::size_t longest,
                 std::size_t first = 0);
  void put_part(int variable, std::size_t first, std::span<const double> values);
  // Returns the bytes of a file in memory.
  std::string close();

 private:
  int define(const std::string& name, int type, const std::vector<int>& dimensions,
             const Attributes& attributes);
  void annotate(int variable, const Attributes& attributes) const;
  void end_definitions();

  int file_ = -1;
  bool in_memory_, defining_ = true;
};

}  // namespace netcdf
