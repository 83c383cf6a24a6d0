// What the methods of a run share: which axis is which, the net signal by channel, and what to say of it.
#pragma once

#include <set>

#include <lambert/analysis.hpp>

#include "characterisation/tables.hpp"
#include "metrology/channel_warnings.hpp"
#include "metrology/drift.hpp"
#include "metrology/influences.hpp"
#include "metrology/net_settings.hpp"

namespace characterisation {

// What an axis stands for. A monochromator and a rail both have lengths, and differ in their size.
struct Role {
  const char *what, *unit;
  double least, most;
};
inline constexpr Role kWavelength{"wavelength", "nm", 100, 1e5}, kDistance{"distance", "mm", 10, 1e6},
    kTemperature{"temperature", "degC", -274, 1e3}, kAttenuation{"attenuation", "%", 0, 100};

// An axis or a thermometer, in the unit of its role.
struct Coordinate {
  std::string name;
  const metrology::Axis* axis = nullptr;
  std::span<const double> measured_in_own_unit;
  double factor = 1, offset = 0;

  double nominal(std::size_t row) const {
    return metrology::position_key(axis->nominal[row] * factor + offset);
  }
  double measured(std::size_t row) const;
};

struct Signal {
  ChannelName channel;
  const metrology::Sensor* sensor;
  std::string unit;
  metrology::Budget budget;
  std::vector<metrology::NetPoint> points;
};

class Measurement {
 public:
  // How the net signal is wanted.
  struct Wanted {
    bool absolute = false;           // the result is no ratio of one sensor's readings
    bool follow_references = false;  // only right where an axis causes what is measured
    bool use_monitor = true;
    // The monitor takes out what the lamp does, but leaves the signal its unit and its mean level.
    bool keep_unit = false;
  };

  // The points are those of `usual_tag` if the plan has it. A run that is only planned gets imagined
  // readings.
  Measurement(const lambert_data& source, lambert::Settings settings, std::string_view usual_tag,
              bool planned);
  Measurement(const Measurement&) = delete;
  Measurement& operator=(const Measurement&) = delete;

  // The sensor that a setting names, which is then none of those under test unless `sensor` names it too.
  const metrology::Sensor& helper(const char* key);
  // The signal rows of the tag that a setting names.
  std::vector<std::size_t> rows_tagged(const lambert::Settings& tag) const;
  std::vector<std::size_t> rows_reading(const metrology::Sensor& sensor) const;

  // The axis that the setting names; or else the only one that suits the role and moves, if there is one.
  std::optional<Coordinate> axis_for(const Role& role, const char* key) const;
  std::optional<Coordinate> in_unit_of(const Role& role, const metrology::Sensor& sensor) const;
  // Throws no_data if any other axis moves among these points: the result would mix two effects.
  void require_still(const Signal& signal, std::initializer_list<const metrology::Axis*> moving) const;
  // Warns if the axis `arm` does not let the head face the lamp.
  void expect_facing(const Signal& signal);
  // Where each axis of this role stands that does not move among these points.
  std::vector<std::pair<std::string, double>> standing(const Signal& signal, const Role& role) const;
  // What is assumed of an unwatched lamp holds for up to an hour, and is multiplied by this.
  double drift_growth() const;

  Signal signal_of(const metrology::Sensor& sensor, std::vector<std::size_t> rows, const Wanted& wanted);
  // A sensor for which `reduce` throws no_data is left out with a warning, unless all are.
  void each_sensor(const std::function<void(const metrology::Sensor&)>& reduce);
  // The same for their signals; one for each wavelength, if a monochromator is given.
  void each_signal(const Wanted& wanted, const std::optional<Coordinate>& wavelength,
                   const std::function<void(Signal&)>& reduce);

  void warn(const std::string& warning);
  void remark(const std::string& sentence) { remarks_ += " " + sentence; }
  // How the net signal was found, and the warnings.
  void report(const lambert::Output& output) const;

  metrology::Run run;
  metrology::Selection selection;
  metrology::TermIndices indices;
  metrology::Influences influences;  // has those of the net signal already
  const bool planned;

 private:
  std::optional<Coordinate> converted(Coordinate coordinate, const std::string& unit, const Role& role) const;

  void leave_out(const metrology::Sensor& sensor);
  double level_of_monitor();
  void note_unwatched(const metrology::NetOptions& options);
  void allow_for_unsettled_darks(const metrology::Sensor& sensor, std::vector<metrology::NetPoint>& points);

  lambert::Settings settings_;
  std::set<std::string> warnings_, unstated_;
  std::optional<metrology::ChannelWarnings> of_sensors_;
  std::optional<std::size_t> current_;  // within each_sensor
  std::set<std::pair<std::size_t, std::string>> said_;
  std::vector<ChannelName> unanalysed_;
  std::string remarks_;
  bool has_net_signal_ = false;
  double largest_drift_ = 0, assumed_drift_ = 0, monitors_level_ = lambert::kNaN;
};

// A method that takes a run, and perhaps a file. Before anything is measured it is tried on the plan, which
// is refused if it cannot give the result.
class Method : public lambert::Stage, public lambert::Rehearsal {
 public:
  void run(const lambert::Inputs& inputs, const lambert::Output& output) final;
  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) final;

 protected:
  // `keys_of_a_run` draw a warning if the input is a file.
  Method(lambert::Settings settings, const char* usual_tag, std::vector<std::string> keys_of_a_run);

  virtual void of_run(Measurement& measurement, const lambert::Inputs& inputs,
                      const lambert::Output& output) = 0;
  virtual void of_file(const lambert::Data& source, const lambert::Inputs& inputs,
                       const lambert::Output& output);

  lambert::Settings settings_;

 private:
  const char* usual_tag_;
  std::vector<std::string> keys_of_a_run_;
};

}  // namespace characterisation
