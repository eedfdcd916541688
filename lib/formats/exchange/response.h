// Validates a helper's response, and converts its scene into the contents of a model.
#pragma once

#include <functional>

#include "core/platform/read_file.h"
#include "formats/exchange/protocol.h"
#include "formats/format.h"

namespace ssao::exchange {

/// Returns a helper's response to the bytes of a file.
using HelperCall = std::function<FileBytes(std::string_view bytes)>;

/// Reads a file, and the files that it refers to, by calling a helper for each. A malicious file could make a
/// helper's library write anything, so nothing in a response is trusted. Throws ReadError.
Asset readThroughHelper(const HelperCall& callHelper, std::string_view bytes, const ReadContext& context);

}  // namespace ssao::exchange
