#include "transport/visa_links.hpp"

#include <fmt/format.h>

#include "transport/clearing_link.hpp"

namespace lambert::core {
namespace {

// A socket or a serial port has become `tcp` or `serial` by now, and never gets here.
bool needs_library(const Value& settings, const VisaResource& resource) {
  const bool native =
      resource.kind == VisaResource::Kind::vxi11 || resource.kind == VisaResource::Kind::usbtmc;
  return settings.find("library") != nullptr || !native;
}

std::unique_ptr<Link> open_resource(const Value& settings, bool exclusive) {
  const double slice_s = settings.number_of("read_slice");
  if (const Value* adapter = settings.find("adapter"))
    return open_prologix(open_link(*adapter, exclusive), slice_s);
  const VisaResource resource = parse_visa_resource(settings.text_of("visa"));
  if (needs_library(settings, resource)) {
    const Value* library = settings.find("library");
    return open_in_visa_library(settings.text_of("visa"), library != nullptr ? library->text : "");
  }
  return resource.kind == VisaResource::Kind::vxi11 ? open_vxi11(resource, slice_s)
                                                    : open_usbtmc(resource, exclusive);
}

}  // namespace

std::uint32_t milliseconds(double seconds) {
  return static_cast<std::uint32_t>(std::ceil(std::clamp(seconds * 1e3, 1.0, 2e9)));
}

std::unique_ptr<Link> open_socket(const std::string& host, std::uint32_t port) {
  return open_tcp({.items = {{.name = "tcp", .text = fmt::format("{}:{}", host, port)}}});
}

Route visa_route(const Value& settings) {
  const VisaResource resource = parse_visa_resource(settings.text_of("visa"));
  const Value* adapter = settings.find("adapter");
  if (adapter == nullptr) {
    return {.wire = resource.canonical(),
            .label = settings.text_of("visa"),
            .advice = "Check that it is the right instrument, and that no other program is using it"};
  }
  constexpr int kFirstSecondary = 96;
  Route route = route_of(*adapter);
  route.serial = false;
  route.address = std::to_string(resource.primary);
  if (resource.secondary) route.address += fmt::format(" {}", kFirstSecondary + *resource.secondary);
  route.label = fmt::format("{} behind {}", settings.text_of("visa"), route.label);
  route.advice = "Check the GPIB address on its panel, the GPIB cable, and that this is the adapter's port";
  route.setup["read_slice"] = to_text(settings.number_of("read_slice")) + " s";
  return route;
}

std::unique_ptr<Link> open_visa(const Value& settings, bool exclusive) {
  return clearing(open_resource(settings, exclusive));
}

}  // namespace lambert::core
