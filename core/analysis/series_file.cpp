#include "analysis/series_file.hpp"

#include <fmt/format.h>

namespace lambert::core {

const Plugin& writer_for(const fs::path& out, Registry& registry) {
  const std::string extension = lower(out.extension().string());
  const auto writes = [&](const Plugin* plugin) {
    return plugin != nullptr &&
           std::ranges::any_of(abi::each(plugin->functions<lambert_writer>(LAMBERT_ROLE_WRITER)->extensions),
                               [&](const char* known) { return known == extension; });
  };
  // Asked for first, so that the usual case loads no other.
  if (const Plugin* usual = registry.find(registry.default_for("writer").text); writes(usual)) return *usual;
  const std::vector<const Plugin*> writers = registry.all(LAMBERT_ROLE_WRITER);
  if (const auto found = std::ranges::find_if(writers, writes); found != writers.end()) return **found;
  throw bad_input(
      fmt::format("--out {}: no writer knows '{}'; end the name in .csv or .nc", out.string(), extension));
}

template <class Function, class... Arguments>
void SeriesFile::call(Function lambert_writer::*function, Arguments... arguments) {
  const InPlugin inside(writer_->label);
  writer_->as<lambert_writer>(LAMBERT_ROLE_WRITER)(function, arguments...);
}

SeriesFile::SeriesFile(const fs::path& out, const Data& about, Setup& setup) : out_(out), pending_(out) {
  const Plugin& plugin = writer_for(out, setup.registry);
  writer_ = Instance::create(plugin, plugin.name, setup.binder.bind({}, plugin.parameters), setup.services,
                             setup.problems);
  setup.problems.raise();
  abi::Arena arena;
  call(&lambert_writer::begin, pending_.file().path().c_str(), abi::export_data(about, arena));
}

Table SeriesFile::joined(const lambert_table& results, const Table* kept) {
  Table table = abi::import_table(results);
  for (const std::string& name : kept_names_) {
    const Column* own = kept != nullptr ? kept->find(name) : nullptr;
    Column column = own != nullptr ? *own
                                   : Column{name, std::vector(results.rows, kNaN),
                                            std::vector<std::string>(results.rows)};
    while (table.find(column.name) != nullptr) column.name.insert(0, "input_");
    table.columns.push_back(std::move(column));
  }
  return table;
}

void SeriesFile::append(const lambert_table& results, const Table* kept) {
  for (std::size_t i = 0; kept != nullptr && i < kept->columns.size(); ++i) {
    const std::string& name = kept->columns[i].name;
    if (std::ranges::count(kept_names_, name) + std::ranges::count(dropped_, name) == 0)
      (rows == 0 ? kept_names_ : dropped_).push_back(name);
  }
  rows += results.rows;
  if (kept_names_.empty()) return call(&lambert_writer::append, &results);
  const Table table = joined(results, kept);
  abi::Arena arena;
  call(&lambert_writer::append, abi::export_table(table, arena));
}

void SeriesFile::finish(const std::string& record) {
  call(&lambert_writer::end);
  PendingFile beside(out_.string() + ".json");
  beside.file().write(record);
  pending_.commit();
  beside.commit();
}

}  // namespace lambert::core
