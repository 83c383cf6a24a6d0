#include "netcdf/dataset.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <filesystem>
#include <memory>

#include <lambert/description.hpp>

namespace netcdf {
namespace {

// The library brings HDF5 and cURL with it, which take 40 ms to load. Every reader is loaded whenever a
// file's format is looked for, so it is fetched only on first use.
void* function_named(const char* name) {
  static void* const library = dlopen(NETCDF_SONAME, RTLD_LAZY | RTLD_LOCAL);
  void* const function = library != nullptr ? dlsym(library, name) : nullptr;
  if (function == nullptr) throw std::runtime_error("cannot load " NETCDF_SONAME "; install netCDF-C");
  return function;
}
#define NETCDF(function) reinterpret_cast<decltype(&(function))>(function_named(#function))

constexpr std::size_t kMostValues = 20'000'000;

void check_written(int status) {
  if (status != NC_NOERR)
    throw lambert::fault(fmt::format("cannot write netCDF: {}", NETCDF(nc_strerror)(status)));
}

}  // namespace

bool has_signature(std::string_view start) {
  return (start.starts_with("CDF") && start.size() > 3 && start[3] < ' ') || start.starts_with("\x89HDF");
}

// An absolute path, since the library would fetch a name that looks like a URL.
Reader::Reader(std::string path) : path_(std::move(path)) {
  if (NETCDF(nc_open)(std::filesystem::absolute(path_).c_str(), NC_NOWRITE, &file_) == NC_NOERR) return;
  throw lambert::bad_input(
      path_ + ": cannot be opened as netCDF; it may be damaged, or compressed (unpack it first)");
}

Reader::~Reader() { NETCDF(nc_close)(file_); }

void Reader::check(int status, const std::string& what) const {
  if (status != NC_NOERR)
    throw lambert::bad_input(
        fmt::format("{}: cannot read '{}': {}", path_, what, NETCDF(nc_strerror)(status)));
}

std::vector<std::string> Reader::variables() const {
  std::vector<std::string> names;
  std::array<char, NC_MAX_NAME + 1> name{};
  while (NETCDF(nc_inq_varname)(file_, static_cast<int>(names.size()), name.data()) == NC_NOERR)
    names.emplace_back(name.data());
  return names;
}

bool Reader::has(const std::string& variable) const {
  int id = 0;
  return NETCDF(nc_inq_varid)(file_, variable.c_str(), &id) == NC_NOERR;
}

int Reader::id_of(const std::string& variable) const {
  int id = NC_GLOBAL;
  if (!variable.empty()) check(NETCDF(nc_inq_varid)(file_, variable.c_str(), &id), variable);
  return id;
}

std::vector<double> Reader::values(const std::string& variable) const {
  const int id = id_of(variable);
  int rank = 0;
  check(NETCDF(nc_inq_varndims)(file_, id, &rank), variable);
  std::vector<int> dimensions(static_cast<std::size_t>(rank));
  check(NETCDF(nc_inq_vardimid)(file_, id, dimensions.data()), variable);
  double count = 1;
  for (const int dimension : dimensions) {
    std::size_t length = 0;
    check(NETCDF(nc_inq_dimlen)(file_, dimension, &length), variable);
    count *= static_cast<double>(length);
  }
  if (count > kMostValues)
    throw lambert::bad_input(
        fmt::format("{}: '{}' has more than the limit of {} values", path_, variable, kMostValues));
  std::vector<double> result(static_cast<std::size_t>(count));
  check(NETCDF(nc_get_var_double)(file_, id, result.data()), variable);

  const auto number = [&](const char* name, double otherwise) {
    std::size_t length = 0;
    if (NETCDF(nc_inq_attlen)(file_, id, name, &length) == NC_NOERR && length == 1)
      NETCDF(nc_get_att_double)(file_, id, name, &otherwise);
    return otherwise;
  };
  const double missing = number("missing_value", lambert::kNaN), fill = number("_FillValue", NC_FILL_FLOAT);
  const double scale = number("scale_factor", 1), offset = number("add_offset", 0);
  for (double& value : result)
    value = value == missing || value == fill ? lambert::kNaN : value * scale + offset;
  return result;
}

std::string Reader::attribute(const std::string& variable, const std::string& name) const {
  std::size_t length = 0;
  if (NETCDF(nc_inq_attlen)(file_, id_of(variable), name.c_str(), &length) != NC_NOERR) return "";
  std::string text(length, '\0');
  if (NETCDF(nc_get_att_text)(file_, id_of(variable), name.c_str(), text.data()) != NC_NOERR) return "";
  return text.substr(0, text.find('\0'));
}

Writer::Writer(const std::string& path) : in_memory_(path.empty()) {
  check_written(in_memory_ ? NETCDF(nc_create_mem)("memory", NC_64BIT_OFFSET, 0, &file_)
                           : NETCDF(nc_create)(std::filesystem::absolute(path).c_str(),
                                               NC_CLOBBER | NC_64BIT_OFFSET, &file_));
  check_written(NETCDF(nc_set_fill)(file_, NC_NOFILL, nullptr));
}

Writer::~Writer() {
  if (file_ >= 0) NETCDF(nc_abort)(file_);
}

int Writer::dimension(const std::string& name, std::size_t length) {
  int id = 0;
  check_written(NETCDF(nc_def_dim)(file_, name.c_str(), length, &id));
  return id;
}

void Writer::annotate(int variable, const Attributes& attributes) const {
  for (const auto& [name, text] : attributes) {
    if (!text.empty())
      check_written(NETCDF(nc_put_att_text)(file_, variable, name.c_str(), text.size(), text.data()));
  }
}

void Writer::describe(const Attributes& attributes) { annotate(NC_GLOBAL, attributes); }

int Writer::define(const std::string& name, int type, const std::vector<int>& dimensions,
                   const Attributes& attributes) {
  int id = 0;
  check_written(NETCDF(nc_def_var)(file_, name.c_str(), type, static_cast<int>(dimensions.size()),
                                   dimensions.data(), &id));
  annotate(id, attributes);
  return id;
}

int Writer::numbers(const std::string& name, const std::vector<int>& dimensions, const Attributes& attributes,
                    bool coordinate) {
  const int id = define(name, NC_DOUBLE, dimensions, attributes);
  if (!coordinate)
    check_written(NETCDF(nc_put_att_double)(file_, id, "_FillValue", NC_DOUBLE, 1, &lambert::kNaN));
  return id;
}

int Writer::texts(const std::string& name, int along, std::size_t longest, const Attributes& attributes) {
  return define(name, NC_CHAR, {along, dimension(name + "_length", longest)}, attributes);
}

int Writer::flags(const std::string& name, int along, const std::vector<std::string>& meanings,
                  const Attributes& attributes) {
  const int id = define(name, NC_SHORT, {along}, attributes);
  std::vector<int> values(meanings.size());
  for (std::size_t bit = 0; bit < values.size(); ++bit) values[bit] = 1 << bit;
  check_written(NETCDF(nc_put_att_int)(file_, id, "flag_masks", NC_SHORT, values.size(), values.data()));
  annotate(id, {{"flag_meanings", fmt::format("{}", fmt::join(meanings, " "))}});
  return id;
}

void Writer::end_definitions() {
  if (std::exchange(defining_, false)) check_written(NETCDF(nc_enddef)(file_));
}

void Writer::put_all(int variable, std::span<const double> values) {
  end_definitions();
  check_written(NETCDF(nc_put_var_double)(file_, variable, values.data()));
}

void Writer::put_texts(int variable, const std::vector<std::string>& texts, std::size_t longest,
                       std::size_t first) {
  end_definitions();
  std::string padded(texts.size() * longest, '\0');
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i].copy(&padded[i * longest], longest);
  const std::array<std::size_t, 2> start{first, 0}, count{texts.size(), longest};
  check_written(NETCDF(nc_put_vara_text)(file_, variable, start.data(), count.data(), padded.data()));
}

void Writer::put_part(int variable, std::size_t first, std::span<const double> values) {
  end_definitions();
  const std::size_t count = values.size();
  check_written(NETCDF(nc_put_vara_double)(file_, variable, &first, &count, values.data()));
}

std::string Writer::close() {
  const int file = std::exchange(file_, -1);
  if (!in_memory_) return check_written(NETCDF(nc_close)(file)), "";
  NC_memio memory{};
  check_written(NETCDF(nc_close_memio)(file, &memory));
  const std::unique_ptr<void, void (*)(void*)> owner(memory.memory, std::free);
  return {static_cast<const char*>(memory.memory), memory.size};
}

}  // namespace netcdf
