#include "protocol.hpp"

#include <fmt/format.h>

namespace agilent {
namespace {

constexpr double kOverload = 9e37;

std::string list(const std::vector<int>& channels) { return fmt::format("(@{})", fmt::join(channels, ",")); }
std::string voltage_command(const std::vector<int>& channels, double value_V) {
  return fmt::format("SOUR:VOLT {:.3f},{}", value_V, list(channels));
}
std::string port_command(int port, unsigned levels) {
  return fmt::format("SOUR:DIG:DATA:BYTE {},(@{})", levels, port);
}

// As in +4.27150000E-03. A reading that has lost any byte, its sign included, is not. How an overload is
// written is unconfirmed.
bool is_reading(std::string_view number) {
  const auto is_sign = [&](std::size_t at) { return number[at] == '+' || number[at] == '-'; };
  return (number.size() == 15 && is_sign(0) && number[2] == '.' && number[11] == 'E' && is_sign(12)) ||
         std::abs(lambert::to_number(number).value_or(0)) >= kOverload;
}

bool has_four_fields(std::string_view reply) { return lambert::split(reply, ',').size() == 4; }
std::string model_in(std::string_view identity) {
  return std::string(lambert::trim(lambert::split(identity, ',')[1]));
}

}  // namespace

void Protocol::send_outputs(const std::map<int, double>& volts, const std::map<int, unsigned>& ports) const {
  // A command a slot, so that a missing card cannot void the stop of the others.
  std::map<std::pair<int, double>, std::vector<int>> groups;
  for (const auto& [channel, value_V] : volts) groups[{channel / 100, value_V}].push_back(channel);
  for (const auto& [key, channels] : groups) session_.send(voltage_command(channels, key.second));
  for (const auto& [port, levels] : ports) session_.send(port_command(port, levels));
}

Identity Protocol::identify() {
  Identity identity{session_.ask_alone("*IDN?", has_four_fields)};
  identity.model = mainframe::find_model(model_in(identity.text));
  if (identity.model == nullptr) {
    throw lambert::fault(fmt::format(
        "expected a 34970A, 34972A, DAQ970A or DAQ973A, but found '{}'; check the port", identity.text));
  }
  int slot = 0;
  for (std::string& card : identity.cards) {
    slot += identity.model->slot_step;
    card = model_in(session_.ask_alone(fmt::format("SYST:CTYP? {}", slot), has_four_fields));
    if (card == "0") card.clear();
  }
  return identity;
}

void Protocol::prepare(const mainframe::Model& model) {
  scan_setup_.clear();
  remote_ = model.has_remote_mode;
  try {
    if (remote_) session_.command("ABOR;:SYST:REM;:ROUT:SCAN (@)");
  } catch (const scpi::Refused&) {
    remote_ = false;  // on GPIB that is the bus's business
  }
  if (!remote_) session_.command("ABOR;:ROUT:SCAN (@)");
  session_.command("FORM:READ:UNIT OFF;TIME OFF;CHAN OFF;ALAR OFF");
}

void Protocol::release() {
  if (remote_) session_.command("SYST:LOC");
}

void Protocol::configure(int channel, const mainframe::Input& input) {
  // CONF undoes everything below it, and NPLC sets the autozero, so the order matters.
  const std::string at = list({channel});
  scan_setup_.clear();
  if (input.is_voltage()) {
    session_.command(
        fmt::format("CONF:VOLT:DC {},{}", input.range_V > 0 ? lambert::to_text(input.range_V) : "AUTO", at));
    session_.command(fmt::format("VOLT:DC:NPLC {},{};:INP:IMP:AUTO {},{}", input.nplc, at,
                                 input.high_impedance ? "ON" : "OFF", at));
  } else {
    const bool couple = input.measure == "thermocouple";
    session_.command(fmt::format("CONF:TEMP {},{},{}", couple ? "TC" : "THER",
                                 couple ? input.thermocouple : input.thermistor, at));
    session_.command(fmt::format("TEMP:NPLC {},{};:UNIT:TEMP C,{}", input.nplc, at, at));
    if (couple)
      session_.command(fmt::format("TEMP:TRAN:TC:CHEC ON,{}", at));  // an open couple then overloads
  }
  session_.command(fmt::format("ZERO:AUTO {},{}", input.autozero ? "ON" : "OFF", at));
}

// In the mode that clears on reading, a lost reply would lose the position.
void Protocol::configure_counter(int channel) {
  session_.command(fmt::format("TOT:TYPE READ,(@{})", channel));
}

std::vector<double> Protocol::scan(const std::vector<int>& channels, std::uint32_t sweeps,
                                   double expected_s) {
  const std::string setup = fmt::format("ROUT:SCAN {};:TRIG:SOUR IMM;COUN {}", list(channels), sweeps);
  if (std::exchange(scan_setup_, "") != setup) session_.command("ABOR;:" + setup);
  scan_setup_ = setup;
  session_.command("ABOR;:INIT");

  const std::size_t count = channels.size() * sweeps;
  const double deadline_s = host_.now_s() + 3 * expected_s + 3;
  while (expected_s > 0.5) {  // a restart must not go unseen for long
    host_.sleep(0.5);
    ping();
    expected_s -= 0.5;
  }
  host_.sleep(expected_s);
  while (session_.ask_number("DATA:POIN?") < static_cast<double>(count)) {
    if (host_.now_s() > deadline_s)
      throw lambert::fault("the scan of " + list(channels) +
                           " did not finish; check that the internal DMM is fitted and enabled");
    host_.sleep(0.005);
  }
  std::vector<double> values = session_.ask_numbers("FETC?", count, is_reading);
  std::ranges::replace_if(
      values, [](double value) { return std::abs(value) >= kOverload; }, lambert::kInfinity);
  return values;
}

void Protocol::write_voltage(int channel, double value_V) {
  session_.command(voltage_command({channel}, value_V));
}

std::vector<double> Protocol::read_voltages(const std::vector<int>& channels) {
  return session_.ask_numbers("SOUR:VOLT? " + list(channels), channels.size());
}

void Protocol::write_port(int port, unsigned levels) { session_.command(port_command(port, levels)); }

// Whole numbers come as "+100" or as "+1.00000000E+02", depending on the source one reads.
std::uint32_t Protocol::ask_whole(const std::string& query, double maximum) {
  const std::string reply = session_.ask(query, [&](std::string_view text) {
    const double value = lambert::to_number(text).value_or(-1);
    return value >= 0 && value <= maximum && value == std::floor(value);
  });
  return static_cast<std::uint32_t>(lambert::to_number(reply).value_or(0));
}

unsigned Protocol::read_port(int port) { return ask_whole(fmt::format("DIG:DATA:BYTE? (@{})", port), 255); }

std::uint32_t Protocol::read_totalizer(int channel) {
  return ask_whole(fmt::format("TOT:DATA? (@{})", channel), (1 << 26) - 1);
}

}  // namespace agilent
