#include "config/visa_resource.hpp"

#include <gmock/gmock.h>

#include <lambert/error.hpp>

namespace lambert::core {
namespace {

TEST(VisaResource, EachSpellingLeadsToItsInstrument) {
  using Way = VisaResource::Kind;
  const std::tuple<const char*, Way, const char*> cases[] = {
      {"TCPIP::Meter.lab::5025::SOCKET", Way::socket, "TCPIP::meter.lab::5025::SOCKET"},
      {"tcpip3::[fe80::1%eth0]::80::socket", Way::socket, "TCPIP::[fe80::1%eth0]::80::SOCKET"},
      {"TCPIP::meter", Way::vxi11, "TCPIP::meter::inst0::INSTR"},
      {"TCPIP0::meter::INSTR", Way::vxi11, "TCPIP::meter::inst0::INSTR"},
      {"TCPIP0::[::1],618::gpib0,5::INSTR", Way::vxi11, "TCPIP::[::1],618::gpib0,5::INSTR"},
      {"TCPIP::meter::HiSLIP0,4880::INSTR", Way::other, "TCPIP::meter::HiSLIP0,4880::INSTR"},
      {"USB0::4883::0x8078::P001", Way::usbtmc, "USB::0x1313::0x8078::P001::INSTR"},
      {"usb::0X2a8d::0x101::MY1::0::instr", Way::usbtmc, "USB::0x2A8D::0x0101::MY1::0::INSTR"},
      {"USB::1::2::X::RAW", Way::other, "USB::1::2::X::RAW"},
      {"GPIB::08", Way::gpib, "GPIB0::8::INSTR"},
      {"GPIB1::30::0::INSTR", Way::gpib, "GPIB1::30::0::INSTR"},
      {"ASRL1::INSTR", Way::serial, "ASRL/dev/ttyS0::INSTR"},
      {"asrl/dev/serial/by-path/pci-0:1.0-Port0", Way::serial,
       "ASRL/dev/serial/by-path/pci-0:1.0-Port0::INSTR"},
      {"PXI0::3-15::INSTR", Way::other, "PXI0::3-15::INSTR"}};
  for (const auto& [text, way, canonical] : cases) {
    EXPECT_EQ(parse_visa_resource(text).kind, way) << text;
    EXPECT_EQ(parse_visa_resource(text).canonical(), canonical);
  }
}

TEST(VisaResource, ASlipIsRefusedWithItsCause) {
  const std::pair<const char*, const char*> cases[] = {{"", "from 1 to 255"},
                                                       {"meter.lab:5025", "must start with TCPIP"},
                                                       {"TCPIP:meter:INSTR", "'::' between"},
                                                       {"TCPIP::INSTR", "expected TCPIP::HOST"},
                                                       {"TCPIP::meter::SOCKET", "HOST::PORT::SOCKET"},
                                                       {"TCPIP::meter::70000::SOCKET", "port must be"},
                                                       {"TCPIP::meter:5025::INSTR", "not a host"},
                                                       {"TCPIP::meter::5025::INSTR", "needs ::SOCKET"},
                                                       {"TCPIP::::1::INSTR", "square brackets"},
                                                       {"TCPIP::[::1::INSTR", "not closed"},
                                                       {"TCPIP:: meter", "a blank"},
                                                       {"USB::0x1313::0x8078::INSTR", "SERIAL"},
                                                       {"USB::2a8d::1::X", "vendor must be"},
                                                       {"GPIB::INSTR", "expected GPIB::ADDRESS"},
                                                       {"GPIB::8::INSTRR", "secondary address"},
                                                       {"GPIB::-1", "from 0 to 30"},
                                                       {"GPIB0x::8", "board must be"},
                                                       {"ASRLCOM3::INSTR", "ASRL/dev/ttyUSB0"},
                                                       {"ASRL0::INSTR", "from 1 to 256"}};
  for (const auto& slip : cases) {
    EXPECT_THAT([&] { parse_visa_resource(slip.first); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(slip.second)))
        << slip.first;
  }
}

}  // namespace
}  // namespace lambert::core
