#include "report/json_answer.hpp"

#include <cstdio>
#include <optional>

#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "runtime/memory_file.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

struct AnswerParts {
  MemoryFile output, folder, errors;
  bool given = false;
};
std::optional<AnswerParts> answer_parts;

void write_to_standard_output(const std::string& text) {
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  if (!written && errno != EPIPE) throw disk_fault("write", "standard output");
}

std::string cause_of_failure(int status) {
  std::string errors(trim(answer_parts->errors.contents()));
  if (!errors.empty()) return errors;
  return status > 128 ? "stopped" : "it failed with exit status " + std::to_string(status);
}

Json whole_answer(int status) {
  constexpr int kLimitFailed = 4;  // that is a result, and no error
  const std::string output = answer_parts->output.contents(), folder = answer_parts->folder.contents();
  Json answer = Json::parse(output, nullptr, false);
  // A list, or a table by the names of devices or plugins, has no room for more, and tells of its own
  // failures.
  if (answer.is_structured() && folder.empty()) return answer;
  if (!answer.is_object()) {
    answer = {{"lambert", 1}};
    if (!output.empty()) answer["message"] = trim(output);
  }
  if (std::error_code none; fs::is_directory(folder, none))
    answer["folder"] = fs::canonical(folder, none).string();
  if (status != 0 && status != kLimitFailed) answer["error"] = cause_of_failure(status);
  if (status != 0) answer["exit_status"] = status;
  return answer;
}

}  // namespace

int json_answer::give(const std::function<int()>& command) {
  answer_parts.emplace();
  log::copy_errors_to(answer_parts->errors);
  const int status = report_errors(command);
  if (answer_parts->given) return status;
  const int writing = report_errors([&] { return write_to_standard_output(dump(whole_answer(status))), 0; });
  return writing != 0 && status == 0 ? writing : status;
}

bool json_answer::wanted() { return answer_parts.has_value(); }

void json_answer::name_folder(const fs::path& folder) {
  if (wanted()) answer_parts->folder.append(folder.string());
}

void json_answer::give_now() {
  if (wanted() && !std::exchange(answer_parts->given, true)) {
    write_to_standard_output(whole_answer(0).dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
  }
}

void print(const std::string& text) {
  json_answer::wanted() ? answer_parts->output.append(text) : write_to_standard_output(text);
}

}  // namespace lambert::core
