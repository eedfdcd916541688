#pragma once

#include <functional>

#include "core/platform/read_file.h"
#include "formats/exchange/protocol.h"
#include "formats/format.h"

namespace ssao::exchange {

/// Gives a helper's answer for the bytes of a file.
using HelperCall = std::function<FileBytes(std::string_view bytes)>;

/// The contents of a file, and of those that it refers to. A library that a file has led astray may have
/// written anything, so nothing in an answer is trusted. Throws ReadError.
FileContents readThroughHelper(const HelperCall& callHelper, std::string_view bytes,
                               const ReadContext& reading);

}  // namespace ssao::exchange
