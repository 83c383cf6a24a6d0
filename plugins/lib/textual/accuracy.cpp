#include "textual/accuracy.hpp"

namespace textual {

void describe_accuracy(lambert::Parameter& parent, const char* about) {
  lambert::Parameter& accuracy = parent.group("accuracy", about).optional();
  accuracy.text("offset", "The part that is fixed, with its unit, such as 0.4 nA").optional();
  accuracy.quantity("relative", "%", "The part that grows with the reading").optional().between(0, 100);
}

lambert::Accuracy accuracy_of(const lambert::Settings& parent, const std::string& unit) {
  lambert::Accuracy limits;
  if (!parent.has("accuracy")) return limits;
  const lambert::Settings accuracy = parent.group("accuracy");
  if (accuracy.has("offset")) limits.offset = accuracy.interval("offset", unit);
  if (limits.offset < 0) throw accuracy.refuse("offset", "a limit of error cannot be negative");
  if (accuracy.has("relative")) limits.relative = accuracy.number("relative") / 100;
  return limits;
}

void note_accuracy(const lambert::Settings& parent, const std::string& unit, const std::string& quantity) {
  const std::string prefix = quantity.empty() ? "" : quantity + ".";
  const lambert::Accuracy limits = accuracy_of(parent, unit);
  if (std::isfinite(limits.offset)) parent.host().note(prefix + "meter_offset", limits.offset);
  if (std::isfinite(limits.relative)) parent.host().note(prefix + "meter_relative", limits.relative);
}

}  // namespace textual
