// Stands for another Python package that uses the system's libstdc++, such as PyTorch. Streams, locales and
// exceptions are what breaks when a process has two copies of that library.

#include <iostream>
#include <stdexcept>
#include <string>

extern "C" void useLibstdcxx() {
  static const std::ios_base::Init kStreams;  // The headers of a newer GCC leave this to their own library.
  try {
    std::cout << "neighbour " << 1.5;
    std::cout << std::stoi("no number");
  } catch (const std::invalid_argument&) {
    std::cout << " caught\n" << std::flush;
  }
}
