#include <lambert/lambert.hpp>

class MyPlugin final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A file of angles and signals under a first line of its own");
  }

  // From 0 (not ours) to 100 (a signature matched).
  static int recognise(std::string_view start) { return start.starts_with("# my_plugin") ? 100 : 0; }

  explicit MyPlugin(const lambert::Settings& s) : host_(s.host()) {}

  // The table "angular" is what cosine_response takes.
  void read(const std::string& path, const lambert::Output& output) override {
    const lambert::Table file = host_.read_table(path);  // in any encoding, with any separator
    const std::size_t rows = file.rows();
    lambert::Table table{"angular"};
    table.add_numbers("angle_deg", file.numbers("tilt"));
    table.add_numbers("signal", file.numbers("counts"));
    table.add_numbers("u", std::vector(rows, lambert::kNaN));
    table.add_numbers("azimuth_deg", std::vector(rows, 0.0));
    table.add_numbers("wavelength_nm", std::vector(rows, lambert::kNaN));
    table.add_texts("channel", std::vector<std::string>(rows));
    output.table(table);
  }

 private:
  lambert::Host host_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
