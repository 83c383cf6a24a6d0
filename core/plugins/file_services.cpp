#include "plugins/file_services.hpp"

#include "config/units.hpp"
#include "plugins/instance.hpp"
#include "text/cell_scan.hpp"
#include "text/tables.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

void lend_layout(Instance& instance, const char* path, const lambert_layout** lent) {
  TextStream stream(path);
  const std::string_view text = stream.next();
  const auto quickly = find_layout_quickly(text);
  const Layout found = quickly ? *quickly : layout_of(text, path);
  instance.lent = {};
  *lent = instance.lent.keep(lambert_layout{
      sizeof(lambert_layout), static_cast<std::uint32_t>(found.first_line), found.separator,
      found.decimal_mark, instance.lent.texts(found.names), instance.lent.text(found.preamble)});
}

}  // namespace

const void* file_service(std::string_view id) {
  static const lambert_files files{
      sizeof(lambert_files),
      abi::thunk<Instance>([](Instance& instance, const char* path, const char** text) {
        instance.lent = {};
        *text = instance.lent.keep(read_text(path))->c_str();
      }),
      abi::thunk<Instance>([](Instance& instance, const char* path, const lambert_table** table) {
        instance.lent = {};
        *table = abi::export_table(*instance.lent.keep(read_table(path)), instance.lent);
      }),
      abi::thunk<Instance>([](Instance& /*instance*/, const char* path, const lambert_table* table) {
        replace_file(path, to_csv(abi::import_table(*table)), Durability::cached);
      })};
  static const lambert_streams streams{
      sizeof(lambert_streams),
      abi::thunk<Instance>([](Instance& instance, const char* path, const lambert_layout** lent) {
        lend_layout(instance, path, lent);
      }),
      abi::thunk<Instance>([](Instance& instance, const char* path, const lambert_layout* layout,
                              const std::uint32_t* wanted, std::uint32_t count,
                              const lambert_cell_sink* sink) {
        scan_cells(path, {layout->separator, layout->decimal_mark, layout->first_line}, {wanted, count},
                   [&](std::span<const lambert_cell> cells, double progress) {
                     checkpoint();
                     abi::call(sink->take, sink->self, cells.data(), cells.size() / count);
                     instance.services.on_progress(progress);
                   });
      })};
  static const lambert_units units{
      sizeof(lambert_units), abi::thunk<Instance>([](Instance& /*instance*/, const char* quantity,
                                                     const char* unit, std::int32_t interval, double* value) {
        *value = interval != 0 ? parse_interval(quantity, unit) : parse_quantity(quantity, unit);
      })};
  if (id == LAMBERT_HOST_UNITS) return &units;
  if (id == LAMBERT_HOST_STREAMS) return &streams;
  return id == LAMBERT_HOST_FILES ? &files : nullptr;
}

}  // namespace lambert::core
