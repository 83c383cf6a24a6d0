// What is said on the wire to a 34970A or its successors. Nothing here ever resets the instrument or a card:
// that would put the DACs at 0 V, which an MD22 takes as full reverse.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "mainframe/mainframe.hpp"
#include "scpi/session.hpp"

namespace agilent {

struct Identity {
  std::string text;                  // as *IDN? gave it
  std::array<std::string, 3> cards;  // model numbers; empty for an empty slot
  const mainframe::Model* model = nullptr;
};

class Protocol {
 public:
  Protocol(lambert::Connection connection, lambert::Host host) : session_(connection, host), host_(host) {}

  // Unacknowledged, so that nothing can delay it.
  void send_outputs(const std::map<int, double>& volts, const std::map<int, unsigned>& ports) const;

  // Frees the instrument from whatever it waits for, and sends the outputs before it asks anything.
  void begin(const std::map<int, double>& volts, const std::map<int, unsigned>& ports) {
    session_.begin([&] { send_outputs(volts, ports); });
  }
  // Throws if it is another kind of instrument.
  Identity identify();
  // Ends any scan, and undoes settings that another program may have left.
  void prepare(const mainframe::Model& model);
  void abort_scan() { session_.command("ABOR"); }
  void release();

  void configure(int channel, const mainframe::Input& input);
  void configure_counter(int channel);
  // `channels` ascend. Overloads are infinite. While the scan runs, the link stays free for a stop command.
  std::vector<double> scan(const std::vector<int>& channels, std::uint32_t sweeps, double expected_s);

  void write_voltage(int channel, double value_V);
  std::vector<double> read_voltages(const std::vector<int>& channels);
  void write_port(int port, unsigned levels);
  unsigned read_port(int port);
  std::uint32_t read_totalizer(int channel);
  void ping() { session_.command(""); }

 private:
  std::uint32_t ask_whole(const std::string& query, double maximum);

  scpi::Session session_;
  lambert::Host host_;
  std::string scan_setup_;
  bool remote_ = false;
};

}  // namespace agilent
