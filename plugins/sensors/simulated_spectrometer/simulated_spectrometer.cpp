// An array spectrometer behind the head on the simulated arm.
#include <lambert/spectrometer.hpp>

#include "simulation/beam.hpp"
#include "simulation/chance.hpp"

namespace {

// A 3100 K lamp, seen by silicon behind a grating. Both ends of the usual range get next to no light.
double lamp_as_seen(double wavelength_nm) {
  const double photons = std::pow(wavelength_nm, -4) / std::expm1(1.4388e7 / (3100 * wavelength_nm));
  return photons * std::exp(-std::pow((wavelength_nm - 620) / 270, 4));
}

double passed(double wavelength_nm, const simulation::Beam& beam) {
  constexpr double kHalfWidth_nm = 5;
  if (beam.wavelength_nm == 0) return 1;
  return std::max(0.0, 1 - std::abs(wavelength_nm - beam.wavelength_nm) / kHalfWidth_nm);
}

class SimulatedSpectrometer final : public lambert::Spectrometer<SimulatedSpectrometer> {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An array spectrometer behind the head on the simulated arm");
    d.simulated();
    d.device<simulation::BeamRef>("bench", "The simulated_daq");
    lambert::Detector::describe(d, "65535");
    d.integer("pixels", "How many it has").otherwise(2048.0).between(2, 16384);
    d.quantity("range", "nm", "The first pixel's wavelength, and the last's")
        .list(2)
        .between(150, 3000)
        .otherwise("[350 nm, 950 nm]");
    d.integer("seed", "Decides the noise and each pixel's dark current, and draws the non-linearity")
        .otherwise(1.0)
        .at_least(0);
    d.quantity("droop", "%",
               "How much too low it reads at full scale; by default drawn within 'nonlinearity'")
        .optional()
        .between(-20, 20);
    d.number("signal", "Counts a second at 750 nm and normal incidence").otherwise(500000.0).at_least(0);
    d.number("offset", "Counts without any exposure").otherwise(1500.0).at_least(0);
    d.number("dark_current", "Counts a second in the dark, on average").otherwise(2000.0).at_least(0);
    d.number("read_noise", "Standard deviation of a pixel without any exposure").otherwise(8.0).at_least(0);
    d.number("electrons", "For each count; sets the shot noise").otherwise(4.0).above(0);
    d.quantity("chromatic_error", "%",
               "How much more the head passes at grazing incidence, for each 100 nm above 550 nm")
        .otherwise(1.0)
        .between(-4, 4);
  }

  explicit SimulatedSpectrometer(const lambert::Settings& s)
      : host_(s.host()),
        bench_(s.device<simulation::BeamRef>("bench")),
        detector_(lambert::Detector::from(s)),
        chance_(static_cast<std::uint64_t>(s.integer("seed"))),
        offset_(s.number("offset")),
        read_noise_(s.number("read_noise")),
        electrons_(s.number("electrons")),
        droop_(chance_.within(s.has("nonlinearity") ? s.number("nonlinearity") / 100 : kUsualDroop)) {
    if (s.has("droop")) droop_ = s.number("droop") / 100;
    if (!s.has("nonlinearity")) host_.note("meter_relative", std::max(kUsualDroop, std::abs(droop_)));
    const std::vector<double> range_nm = s.numbers("range");
    if (range_nm[0] == range_nm[1]) throw s.refuse("range", "the two wavelengths must differ");
    for (std::int64_t i = 0; i < s.integer("pixels"); ++i) {
      const double along = static_cast<double>(i) / (s.number("pixels") - 1);
      const double bowed = along + 0.05 * along * (1 - along);  // as a grating's dispersion is
      const double wavelength_nm = std::round(std::lerp(range_nm[0], range_nm[1], bowed) * 1e4) / 1e4;
      wavelengths_nm_.push_back(wavelength_nm);
      pixels_.push_back({s.number("signal") * lamp_as_seen(wavelength_nm) / lamp_as_seen(750),
                         s.number("dark_current") * (1 + chance_.within(0.5)),
                         s.number("chromatic_error") / 100 * (wavelength_nm - 550) / 100});
    }
  }

  void open() override { host_.note("identity", "simulated spectrometer"); }
  const lambert::Detector& detector() const override { return detector_; }
  const std::vector<double>& wavelengths_nm() const override { return wavelengths_nm_; }
  double set_integration_time(double wanted_s) override { return time_s_ = std::round(wanted_s * 1e6) / 1e6; }

  std::vector<double> acquire() override {
    host_.sleep(time_s_ / 2);
    const simulation::Beam beam = bench_.look();
    host_.sleep(time_s_ / 2 + detector_.readout_s);
    const double obliqueness = std::pow(std::sin(beam.incidence_deg * simulation::kDegree), 2);
    std::vector<double> counts;
    counts.reserve(pixels_.size());
    for (const Pixel& pixel : pixels_) {
      const double light = pixel.lit_per_s * beam.level * (1 + pixel.grazing_gain * obliqueness) *
                           passed(wavelengths_nm_[counts.size()], beam);
      const double charge = (light + pixel.dark_per_s) * time_s_;
      const double noise = chance_.normal(std::sqrt(read_noise_ * read_noise_ + charge / electrons_));
      const double output = charge * (1 - droop_ * std::min(1.0, charge / detector_.saturation));
      counts.push_back(std::clamp(std::round(offset_ + output + noise), 0.0, detector_.saturation));
    }
    return counts;
  }

 private:
  static constexpr double kUsualDroop = 0.002;

  struct Pixel {
    double lit_per_s, dark_per_s, grazing_gain;
  };

  lambert::Host host_;
  simulation::BeamRef bench_;
  lambert::Detector detector_;
  simulation::Chance chance_;
  double offset_, read_noise_, electrons_, droop_, time_s_ = 0;
  std::vector<double> wavelengths_nm_;
  std::vector<Pixel> pixels_;
};

}  // namespace

LAMBERT_PLUGIN("simulated_spectrometer", SimulatedSpectrometer)
