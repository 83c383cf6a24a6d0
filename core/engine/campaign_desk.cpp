#include "engine/campaign_desk.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "runtime/operator.hpp"
#include "store/json.hpp"

namespace lambert::core {

CampaignDesk::CampaignDesk(const fs::path& folder, bool remote)
    : files_(folder), process_(files_.process(), O_WRONLY | O_CREAT | O_TRUNC), remote_(remote) {
  fs::remove(files_.live());  // of a sitting that was killed
  process_.write(std::to_string(getpid()));
  process_.try_lock();
}

CampaignDesk::~CampaignDesk() {
  std::error_code ignored;
  for (const fs::path& passing : {files_.live(), files_.commands(), files_.process()})
    fs::remove(passing, ignored);
}

void CampaignDesk::ask(const std::string& request, std::size_t done, std::size_t count) const {
  const Json live{{"activity", "waiting for the next instrument"},
                  {"points", done},
                  {"planned", count},
                  {"fraction", static_cast<double>(done) / static_cast<double>(count)},
                  {"left_s", nullptr},
                  {"countdown_s", nullptr},
                  {"paused", false},
                  {"prompt", request},
                  {"lights", Json::object()},
                  {"axes", Json::object()},
                  {"devices", Json::object()}};
  Operator person;
  person.remote = remote_;
  person.listen(files_.commands());
  bool shown = false;  // only once an answer would count
  person.ask(request, [&](const Operator::Orders& /*orders*/) {
    if (!std::exchange(shown, true)) replace_file(files_.live(), dump(live), Durability::cached);
  });
  fs::remove(files_.live());
}

bool CampaignDesk::is_manned(const fs::path& folder) {
  const fs::path process = RunFolder(folder).process();
  try {
    return fs::is_regular_file(process) && File(process, O_RDONLY).is_locked();
  } catch (const std::exception&) {  // it has just ended
    return false;
  }
}

}  // namespace lambert::core
