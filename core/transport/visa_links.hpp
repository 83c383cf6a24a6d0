// The links that VISA resource strings name, beyond serial ports and sockets.
#pragma once

#include "config/visa_resource.hpp"
#include "transport/link.hpp"

namespace lambert::core {

// Each takes the settings of a connection that has `visa`.
Route visa_route(const Value& settings);
std::unique_ptr<Link> open_visa(const Value& settings, bool exclusive);

// No one request for a reply lasts longer than `slice_s`, since a stop may have to wait behind it.
std::unique_ptr<Link> open_vxi11(const VisaResource& resource, double slice_s);
// Over the adapter's own link. An address is the primary one, with a blank and the secondary one if it has
// one.
std::unique_ptr<Link> open_prologix(std::unique_ptr<Link> adapter, double slice_s);
std::unique_ptr<Link> open_usbtmc(const VisaResource& resource, bool exclusive);
// `library` is empty to look for the usual ones.
std::unique_ptr<Link> open_in_visa_library(const std::string& resource, const std::string& library);

std::unique_ptr<Link> open_socket(const std::string& host, std::uint32_t port);

// For an interface that counts them in 32 bits.
std::uint32_t milliseconds(double seconds);

}  // namespace lambert::core
