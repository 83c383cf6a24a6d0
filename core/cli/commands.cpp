#include "cli/commands.hpp"

#include "report/json_answer.hpp"

namespace lambert::core {

fs::path output_folder(const Options& options, const std::string& stem) {
  fs::path folder = options.out.empty() ? default_folder(stem) : options.out;
  // One that holds something already is about to be refused, and must not pass for this command's.
  if (std::error_code none; !fs::exists(folder, none) || fs::is_empty(folder, none))
    json_answer::name_folder(folder);
  return folder;
}

}  // namespace lambert::core
