#include <lambert/lambert.hpp>

#include "stations/toa5.hpp"

namespace {

class CampbellToa5 final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Campbell Scientific logger's TOA5 file");
    d.version("0.2.0");
    stations::describe_delimited(d);
  }
  static int recognise(std::string_view start) { return stations::is_toa5(start) ? 100 : 0; }

  explicit CampbellToa5(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    stations::read_toa5(path, settings_, {}, output);
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("campbell_toa5", CampbellToa5)
