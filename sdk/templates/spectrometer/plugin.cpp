#include <lambert/spectrometer.hpp>

class MyPlugin final : public lambert::Spectrometer<MyPlugin> {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A spectrometer that answers SPECTRUM? with a list of counts");
    d.simulated();  // for as long as it is given no connection
    d.connection("connection", "Its port; without one it always reads the same four pixels").optional();
    d.quantity("integration_time", "s", "Until the plan sets another").otherwise(0.1).between(0.001, 10);
  }

  explicit MyPlugin(const lambert::Settings& s)
      : detector_{.saturation = 65535,
                  .integration_time_s = s.number("integration_time"),
                  .shortest_s = 0.001,
                  .longest_s = 10} {
    if (s.has("connection")) port_ = s.connection("connection");
  }

  void open() override {
    wavelengths_nm_ = ask("WAVELENGTHS?", "400,500,600,700");
    if (wavelengths_nm_.size() < 2) throw lambert::fault("it gave no list of wavelengths; check the port");
  }
  const lambert::Detector& detector() const override { return detector_; }
  const std::vector<double>& wavelengths_nm() const override { return wavelengths_nm_; }

  double set_integration_time(double wanted_s) override {
    const std::string whole_ms = std::to_string(std::lround(wanted_s * 1000));
    return ask("TIME " + whole_ms + ";TIME?", whole_ms).at(0) / 1000;
  }
  std::vector<double> acquire() override { return ask("SPECTRUM?", "1000,3000,4000,2000"); }

 private:
  std::vector<double> ask(const std::string& query, const std::string& pretended) {
    const std::string reply = port_ ? port_->query(query) : pretended;
    std::vector<double> numbers;
    for (const std::string_view cell : lambert::split(reply, ',')) {
      const auto number = lambert::to_number(cell);
      if (!number) throw lambert::fault("expected numbers, but got '" + lambert::printable(reply) + "'");
      numbers.push_back(*number);
    }
    return numbers;
  }

  lambert::Detector detector_;
  std::optional<lambert::Connection> port_;
  std::vector<double> wavelengths_nm_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
