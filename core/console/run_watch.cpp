#include "console/run_watch.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "console/views.hpp"

namespace lambert::core {
namespace {

// In the form that `live` has while the run goes on.
Json last_stored_spectrum(const fs::path& file) {
  constexpr std::size_t kLongestRow = std::size_t{1} << 20;
  const std::string start = part_of(file, 0, kLongestRow), end = part_of(file, -1, kLongestRow);
  const std::vector<std::string_view> rows = split(end, '\n');
  if (rows.size() < 3) return nullptr;
  const std::vector<std::string_view> names = split(std::string_view(start).substr(0, start.find('\n')), ',');
  const std::vector<std::string_view> cells = split(rows[rows.size() - 2], ',');
  Json spectrum{{"wavelengths_nm", Json::array()}, {"values", Json::array()}};
  for (std::size_t i = 0; i < std::min(names.size(), cells.size()); ++i) {
    const double value = to_number(cells[i]).value_or(kNaN);
    if (names[i] == "integration_time_s") spectrum["integration_time_s"] = value;
    if (const auto wavelength_nm = to_number(names[i])) {
      spectrum["wavelengths_nm"].push_back(*wavelength_nm);
      spectrum["values"].push_back(value);
    }
  }
  return spectrum;
}

Json layout_of(const Workspace& workspace, const RunFolder& run) {
  const Json record = run.record();
  Json layout{{"views", workspace.holds(run.experiment()) ? views_for(run.experiment()) : Json::array()}};
  for (const char* key : {"plots", "units", "spectrometers"}) layout[key] = member(record, key);
  return layout;
}

}  // namespace

std::string part_of(const fs::path& path, std::int64_t offset, std::size_t most) {
  const File file(path, O_RDONLY | O_NOFOLLOW);
  if (offset < 0)
    offset =
        std::max<std::int64_t>(0, lseek(file.descriptor(), 0, SEEK_END) - static_cast<std::int64_t>(most));
  std::string text(most, '\0');
  text.resize(
      static_cast<std::size_t>(std::max<ssize_t>(0, pread(file.descriptor(), text.data(), most, offset))));
  return text;
}

Json RunWatch::next() {
  if (const auto active = workspace_.active_run(); active && *active != id_)
    std::tie(id_, sent_, sent_spectra_) = std::tuple(*active, 0, false);
  Json event{{"run", nullptr},           {"campaign", nullptr}, {"live", nullptr},
             {"from_start", sent_ == 0}, {"rows", ""},          {"log", ""}};
  if (id_.empty()) return event;
  try {
    const RunFolder run(workspace_.result_folder(id_));
    event["run"] = summary_of_result(workspace_, run.path);
    for (const fs::path& folder : {run.path, run.path.parent_path()}) {
      if (workspace_.holds(folder / "campaign.json"))
        event["campaign"] = summary_of_result(workspace_, folder);
    }
    if (workspace_.holds(run.readings())) add_measurements(run, event);
    if (workspace_.holds(run.live())) event["live"] = read_json(run.live());
  } catch (const std::exception&) {  // a file that is just being made or removed: the next event will have it
  } catch (const Refusal&) {
    id_.clear();
  }
  return event;
}

void RunWatch::add_measurements(const RunFolder& run, Json& event) {
  constexpr std::size_t kMostRowBytes = std::size_t{256} << 10, kLogBytes = 3000;
  if (sent_ == 0) event["layout"] = layout_of(workspace_, run);
  std::string rows = part_of(run.readings(), static_cast<std::int64_t>(sent_), kMostRowBytes);
  rows.resize(rows.rfind('\n') + 1);
  sent_ += rows.size();
  event["rows"] = rows;
  const std::string log = part_of(run.log(), -1, kLogBytes);
  event["log"] = log.size() < kLogBytes ? log : log.substr(log.find('\n') + 1);

  const bool ended = event["run"]["active"] == false;
  if (std::exchange(sent_spectra_, ended) || !ended) return;
  std::error_code none;
  for (const auto& file : fs::directory_iterator(run.path / "spectra", none)) {
    if (workspace_.holds(file)) event["spectra"][file.path().stem().string()] = last_stored_spectrum(file);
  }
}

}  // namespace lambert::core
