#pragma once

#include <functional>
#include <span>
#include <stdexcept>
#include <string>

#include "formats/exchange/protocol.h"

namespace ssao::helper {

/// Why a file cannot be read, in words for the user.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Reader = std::function<handover::Scene(const std::string& bytes, std::span<char* const> arguments)>;

/// The whole life of a helper, whose command line has its parent's process id and then `count` arguments. The
/// reader can open no file.
[[noreturn]] void serve(std::span<char* const> commandLine, std::size_t argumentCount, const Reader& read);

}  // namespace ssao::helper
