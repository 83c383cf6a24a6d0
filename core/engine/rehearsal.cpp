#include "engine/rehearsal.hpp"

#include <fmt/format.h>

#include "analysis/issuing.hpp"
#include "analysis/source.hpp"
#include "analysis/spectra_source.hpp"
#include "engine/columns.hpp"
#include "engine/estimate.hpp"
#include "engine/ledger.hpp"
#include "engine/spectral_sensor.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

constexpr std::uint64_t kMostRehearsed = 2'000'000;

// The table of readings that the plan will make, with a count for each sensor that is read but no value.
class PlannedRows final : public Visitor {
 public:
  explicit PlannedRows(const Plan& plan)
      : plan_(plan), columns_(columns_of(plan)), ledger_(plan, 0), requested_(plan.axes.size(), kNaN) {
    for (const Quantity& axis : columns_.axes)
      positions_.push_back(&table_.add_numbers(Columns::name(axis, "set")));
    for (const Quantity& quantity : columns_.quantities)
      counts_.push_back(&table_.add_numbers(quantity.name + "_n"));
  }

  void visit(const Act& act) override {
    ledger_.note(act);
    for (std::size_t i = 0; i < requested_.size(); ++i) {
      if (plan_.axes[i].name == act.device->name) requested_[i] = kNaN;
    }
  }
  void visit(const Prompt& prompt) override { ledger_.note(prompt); }
  void visit(const Wait& /*wait*/) override {}
  void visit(const Switch& change) override { ledger_.note(change); }
  void visit(const Target& target) override {
    ledger_.note(target);
    requested_[target.axis] = target.position;
  }

  double measure(const Point& point) override {
    for (const Target& target : point.targets) requested_[target.axis] = target.position;
    // The analysis makes a point of each position of a scan's grid.
    for (std::uint64_t i = point.scan != nullptr ? point.scan->grid.size() : 1; i-- > 0;) {
      if (point.scan != nullptr) requested_[point.scan->axis] = point.scan->grid[i];
      add_row(point);
    }
    return kNaN;
  }

  void add_row(const Point& point) {
    checkpoint();
    for (std::size_t i = 0; i < requested_.size(); ++i) positions_[i]->push_back(requested_[i]);
    for (std::vector<double>* count : counts_) count->push_back(kNaN);
    for (const std::size_t index : point.measurement.sensors) {
      const PlanSensor& sensor = plan_.sensors[index];
      for (std::size_t i = 0; i < sensor.quantities.size(); ++i)
        counts_[sensor.first_quantity + i]->back() = point.measurement.samples;
    }
    tags_.emplace_back(point.tag);
    passes_.push_back(point.stored_pass() != 0 ? static_cast<double>(point.pass) : kNaN);
    RowLinks links = ledger_.enter(point);
    if (point.scan != nullptr) links.kind = "scanned";
    links_.add(links);
  }

  // An axis that nothing has moved is taken to stand at 0.
  Table finish() {
    for (std::size_t i = 0; i < positions_.size(); ++i)
      std::ranges::replace_if(
          table_.add_numbers(Columns::name(columns_.axes[i]), *positions_[i]),
          [](double x) { return std::isnan(x); }, 0);
    for (const std::string& name : columns_.header()) {
      if (table_.find(name) == nullptr) table_.add_numbers(name, std::vector(tags_.size(), kNaN));
    }
    return std::move(table_);
  }

 private:
  const Plan& plan_;
  Columns columns_;
  Ledger ledger_;
  std::vector<double> requested_;
  Table table_{"readings"};
  std::vector<std::string>& tags_ = table_.add_texts("tag");
  std::vector<double>& passes_ = table_.add_numbers("pass");
  LinkColumns links_{table_};
  std::vector<std::vector<double>*> positions_, counts_;
};

}  // namespace

std::vector<std::string> rehearse(const Experiment& experiment) {
  if (experiment.analysis.empty()) return {};
  if (Estimate::of_whole(experiment.plan).points > kMostRehearsed)
    return {fmt::format("the plan has more than {} points, so its analysis is not tried beforehand",
                        kMostRehearsed)};
  PlannedRows rows(experiment.plan);
  walk(experiment.plan, rows);
  Json record;
  describe_columns(experiment.plan, record);
  record_particulars(experiment.header, record);
  Outcome planned = run_source(rows.finish(), record);
  for (const Json& name : member(record, "spectrometers")) {
    const CheckedSpectrometer& device = experiment.plan.spectrometer(text_of(name))->sensor->device();
    add_planned_spectra(text_of(name), device.wavelengths_nm, device.detector.integration_time_s, planned);
  }
  return experiment.analysis.rehearse(planned, record);
}

}  // namespace lambert::core
