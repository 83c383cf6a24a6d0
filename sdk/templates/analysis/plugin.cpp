#include <lambert/lambert.hpp>

class MyPlugin final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("The largest cosine error");
    d.stage("from", "response", "The angular response");
    d.quantity("up_to", "deg", "Largest angle that counts").otherwise(80.0).between(0, 89);
  }

  explicit MyPlugin(const lambert::Settings& s) : from_(s.text("from")), limit_deg_(s.number("up_to")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data data = inputs.stage(from_);
    const std::vector<double>& angles_deg = data.table("response").numbers("angle_deg");
    const std::vector<double>& errors_pct = data.table("response").numbers("cosine_error_pct");
    double largest_pct = 0;
    for (std::size_t row = 0; row < angles_deg.size(); ++row) {
      if (std::abs(angles_deg[row]) <= limit_deg_)
        largest_pct = std::fmax(largest_pct, std::abs(errors_pct[row]));
    }
    output.method("The largest size of the cosine error up to " + lambert::to_text(limit_deg_) + " degrees.");
    output.fact({.name = "largest_pct", .value = largest_pct, .unit = "%", .label = "Largest cosine error"});
  }

 private:
  std::string from_;
  double limit_deg_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
