#pragma once

#include <string>

namespace lambert::core {

// Keeps two Lambert processes of one machine off the same instrument. It ends with its process, however
// that ends.
class Claim {
 public:
  // Throws if another process holds it. With `take_over`, asks that process to stop and waits for it.
  Claim(const std::string& instrument, bool take_over);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

 private:
  int socket_;
};

}  // namespace lambert::core
