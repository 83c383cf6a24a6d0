// A campaign between its runs. It keeps the same passing files as a run, so the console finds it, stops it
// and answers it in the same way.
#pragma once

#include "store/run_folder.hpp"

namespace lambert::core {

class CampaignDesk {
 public:
  CampaignDesk(const fs::path& folder, bool remote);
  CampaignDesk(const CampaignDesk&) = delete;
  CampaignDesk& operator=(const CampaignDesk&) = delete;
  ~CampaignDesk();

  // Waits for the operator, at the terminal or at the console. `done` of the `count` instruments came before.
  void ask(const std::string& request, std::size_t done, std::size_t count) const;

  static bool is_manned(const fs::path& folder);

 private:
  RunFolder files_;
  File process_;
  bool remote_;
};

}  // namespace lambert::core
