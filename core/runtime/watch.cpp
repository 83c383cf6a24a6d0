#include "runtime/watch.hpp"

#include <lambert/error.hpp>

#include "runtime/vitals.hpp"

namespace lambert::core {
namespace {

Vitals unwatched;
Vitals* own_vitals = &unwatched;
const std::string* running_plugin = nullptr;

void name_plugin(const std::string* label) {
  running_plugin = label;
  abi::copy_text(label != nullptr ? std::string_view(*label) : "", own_vitals->plugin);
}

}  // namespace

void report_to(Vitals& vitals) { own_vitals = &vitals; }

void sign_of_life() { own_vitals->signs_of_life.fetch_add(1, std::memory_order_relaxed); }
std::uint64_t signs_of_life() { return own_vitals->signs_of_life; }

InPlugin::InPlugin(const std::string& label) : outer_(running_plugin) {
  if (outer_ == nullptr) sign_of_life();
  name_plugin(&label);
}

InPlugin::~InPlugin() { name_plugin(outer_); }

BenchOpen::BenchOpen() : count_(own_vitals->open_benches) { ++count_; }
BenchOpen::~BenchOpen() { --count_; }
bool BenchOpen::any() { return own_vitals->open_benches > 0; }

Moving::Moving() : count_(own_vitals->motions) {
  sign_of_life();  // the shorter patience starts now
  ++count_;
}

Moving::~Moving() { --count_; }

void ask_for_rescue() { own_vitals->left_unsafe = true; }

bool is_in_foreground() { return own_vitals->in_foreground; }
unsigned take_pause_keys() { return own_vitals->pause_keys.exchange(0); }

}  // namespace lambert::core
