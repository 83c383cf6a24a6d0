// What the Python process says.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace python {

struct Reply {
  enum class Kind { ok, error, ended, silent };
  Kind kind;
  std::string text;  // of ok: the result. Else a line that says what happened, and then Python's traceback
};

// Takes whole lines from the front of what was received, up to the one that answers this request.
std::optional<Reply> take_reply_to(std::uint64_t request, std::string& received);
// The dump of Python's faulthandler has the latest call first, and the runner's own frames.
std::string as_traceback(std::string_view dump);

}  // namespace python
