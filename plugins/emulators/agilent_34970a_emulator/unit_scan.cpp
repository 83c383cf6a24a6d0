#include <fmt/format.h>

#include "unit.hpp"

namespace emulator {
namespace {

constexpr std::size_t kMemory = 50'000;

// IEEE 488.2's definite-length block.
std::string block(const std::string& bytes) {
  return fmt::format("#{}{}{}", std::to_string(bytes.size()).size(), bytes.size(), bytes);
}

}  // namespace

void Unit::refuse_while_scanning() const {
  if (scanning_) throw Refusal{261, "Not able to execute while scan initiated"};
}

void Unit::add_scan_commands() {
  const auto changing = [this](const char* pattern, const std::function<void(const Arguments&)>& change) {
    on(pattern, [this, change](const Arguments& a) {
      refuse_while_scanning();
      change(a);
      memory_.clear();
    });
  };
  changing("ROUTe:SCAN (@)", [this](const Arguments& a) {
    const std::vector<int> list = channels(a, Kind::none);
    scan_list_ = {list.begin(), list.end()};
  });
  changing("TRIGger:SOURce <source>", [this](const Arguments& a) {
    const std::string& word = a.text(0);
    const bool alarm =
        is_keyword(word.substr(0, word.size() - 1), "ALARm") && word.back() >= '1' && word.back() <= '4';
    trigger_ =
        alarm ? std::string("ALAR") + word.back() : a.choice(0, {"IMMediate", "BUS", "EXTernal", "TIMer"});
  });
  changing("TRIGger:COUNt <sweeps>", [this](const Arguments& a) {
    count_ = a.is(0, "INFinity") ? lambert::kInfinity : std::round(a.number(0, 1, 50'000));
  });
  changing("TRIGger:TIMer <seconds>",
           [this](const Arguments& a) { interval_s_ = a.number(0, 0, 359'999, "s"); });
  on_query("ROUTe:SCAN?", [this](auto&) { return block(fmt::format("(@{})", fmt::join(scan_list_, ","))); });
  on_query("ROUTe:SCAN:SIZE?", [this](auto&) { return whole(std::ssize(scan_list_)); });
  on_query("TRIGger:SOURce?", [this](auto&) { return trigger_; });
  on_query("TRIGger:COUNt?", [this](auto&) { return std::isinf(count_) ? "9.90000200E+37" : real(count_); });
  on_query("TRIGger:TIMer?", [this](auto&) { return real(interval_s_); });

  on("INITiate[:IMMediate]", [this](auto&) { initiate(); });
  on("ABORt", [this](auto&) { scanning_ = false; });
  on("*TRG", [this](auto&) {
    if (!scanning_ || triggered_ || trigger_ != "BUS") throw Refusal{-211, "Trigger ignored"};
    triggered_ = true;
    due_s_ = now_s_;
  });
  on_query(options_.model == "34970A" ? "READ?" : "READ? (@)", [this](const Arguments& a) {
    return read([&] {
      if (!a.channel_list) return;
      refuse_while_scanning();
      const std::vector<int> list = channels(a, Kind::none);
      scan_list_ = {list.begin(), list.end()};
    });
  });

  on("ROUTe:MONitor[:CHANnel] (@)", [this](const Arguments& a) {
    const std::vector<int> list = channels(a, Kind::none);
    if (list.size() != 1) throw Refusal(kIllegal);
    monitored_ = list.front();
  });
  on("ROUTe:MONitor:STATe <state>", [](const Arguments& a) { a.boolean(0); });
  on_query("ROUTe:MONitor:DATA?", [this](auto&) {
    if (monitored_ == 0) throw Refusal(kConflict);
    return real(measure(monitored_));
  });
}

void Unit::add_memory_commands() {
  on_query("FETCh?", [this](auto&) {
    if (scanning_) throw NotYet{};
    if (memory_.empty()) throw Refusal{-230, "Data stale"};
    return take_readings(memory_.size(), false);
  });
  on_query("DATA:POINts?", [this](auto&) { return whole(std::ssize(memory_)); });
  on_query("DATA:REMove? <count>", [this](const Arguments& a) {
    if (memory_.empty()) throw Refusal(kOutOfRange);
    return take_readings(static_cast<std::size_t>(a.integer(0, 1, static_cast<int>(memory_.size()))), true);
  });
  on_query("R? <most>", [this](const Arguments& a) {
    return block(
        take_readings(a.size() > 0 ? static_cast<std::size_t>(a.number(0, 1, kMemory)) : kMemory, true));
  });

  for (const auto& entry : {std::pair("UNIT", &Format::unit),
                            {"TIME", &Format::time},
                            {"CHANnel", &Format::channel},
                            {"ALARm", &Format::alarm}}) {
    const auto field = entry.second;
    on(fmt::format("FORMat:READing:{} <state>", entry.first),
       [this, field](const Arguments& a) { format_.*field = a.boolean(0); });
    on_query(fmt::format("FORMat:READing:{}?", entry.first),
             [this, field](auto&) { return format_.*field ? "1" : "0"; });
  }
  on("FORMat:READing:TIME:TYPE <type>", [this](const Arguments& a) {
    format_.absolute = a.choice(0, {"ABSolute", "RELative"}) == "ABS";
  });
  on_query("FORMat:READing:TIME:TYPE?", [this](auto&) { return format_.absolute ? "ABS" : "REL"; });
}

void Unit::initiate() {
  if (scanning_) throw Refusal{-213, "INIT ignored"};
  if (scan_list_.empty()) throw Refusal{113, "Channel list: empty scan list"};
  memory_.clear();
  scanning_ = true;
  triggered_ = trigger_ == "IMM" || trigger_ == "TIM";
  sweeps_done_ = 0;
  started_s_ = sweep_s_ = due_s_ = now_s_;
  next_channel_ = scan_list_.begin();
}

// READ? and MEAS? are asked again and again until their scan has ended. The 34970A stores nothing, and sends
// each reading as it is taken.
std::string Unit::read(const std::function<void()>& prepare) {
  if (!reading_out_) {
    prepare();
    if (trigger_ == "BUS") throw Refusal{-214, "Trigger deadlock"};
    initiate();
    reading_out_ = true;
    streamed_ = 0;
  }
  for (; options_.model == "34970A" && !memory_.empty(); memory_.pop_front())
    stream((streamed_++ == 0 ? "" : ",") + format(memory_.front()));
  if (scanning_) throw NotYet{};
  reading_out_ = false;
  return take_readings(memory_.size(), false);
}

void Unit::device_clear() {
  Instrument::device_clear();
  scanning_ = reading_out_ = false;
}

void Unit::advance_to(double time_s) {
  if (reading_out_ && held && options_.model == "34970A") due_s_ = std::max(due_s_, time_s);  // it pauses
  while (scanning_ && triggered_ && due_s_ + reading_time_s(*next_channel_) <= time_s) {
    due_s_ += reading_time_s(*next_channel_);
    world_.advance_to(due_s_);
    if (memory_.size() == kMemory) memory_.pop_front(), questionable_ |= 4096;
    memory_.push_back({measure(*next_channel_), due_s_ - started_s_, *next_channel_});
    if (++next_channel_ != scan_list_.end()) continue;
    next_channel_ = scan_list_.begin();
    scanning_ = ++sweeps_done_ < count_;
    triggered_ = trigger_ != "BUS";
    if (trigger_ == "TIM") sweep_s_ = due_s_ = std::max(due_s_, sweep_s_ + interval_s_);
  }
  world_.advance_to(now_s_ = time_s);
}

std::string Unit::take_readings(std::size_t count, bool erase) {
  count = std::min(count, memory_.size());
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += (i == 0 ? "" : ",") + format(memory_[i]);
  if (erase) memory_.erase(memory_.begin(), memory_.begin() + static_cast<std::ptrdiff_t>(count));
  return text;
}

std::string Unit::format(const Reading& reading) {
  const Channel& c = channels_[reading.channel];
  const Kind kind = kind_of(reading.channel);
  std::string text = kind == Kind::port && options_.ports_as_integers ? whole(std::llround(reading.value))
                                                                      : real(reading.value);
  if (format_.unit && kind == Kind::analog)
    text += " " + (c.function == "TEMP" ? c.temperature_unit : (c.function == "RES" ? "OHM" : "VDC"));
  if (format_.time && !format_.absolute) text += fmt::format(",{:013.3f}", reading.time_s);
  if (format_.time && format_.absolute) {  // its clock starts with the emulator
    const double clock_s = started_s_ + reading.time_s;
    const auto minutes = static_cast<int>(clock_s / 60);
    text += fmt::format(",2000,01,{:02},{:02},{:02},{:06.3f}", 1 + minutes / 1440, minutes / 60 % 24,
                        minutes % 60, std::fmod(clock_s, 60));
  }
  if (format_.channel) text += fmt::format(",{}", reading.channel);
  return format_.alarm ? text + ",0" : text;
}

}  // namespace emulator
