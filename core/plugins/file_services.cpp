#include "plugins/file_services.hpp"

#include "plugins/instance.hpp"
#include "text/tables.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {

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
      })};
  return id == LAMBERT_HOST_FILES ? &files : nullptr;
}

}  // namespace lambert::core
