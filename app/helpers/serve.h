// The main routine that all helper processes share: receive a file, read it, and send back the scene.
#pragma once

#include <functional>
#include <span>
#include <stdexcept>
#include <string>

#include "formats/exchange/protocol.h"

namespace ssao::helper {

/// Thrown when a file cannot be read. The message is shown to the user.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Converts the bytes of a file to a scene. `arguments` are the helper's own command-line arguments.
using Reader = std::function<protocol::Scene(const std::string& bytes, std::span<char* const> arguments)>;

/// Runs a helper from start to exit. `commandLine` must hold the program's name, the parent's process id, and
/// `argumentCount` arguments for `read`. `read` cannot open files.
[[noreturn]] void serve(std::span<char* const> commandLine, std::size_t argumentCount, const Reader& read);

}  // namespace ssao::helper
