// The COLLADA reader of the Assimp helper.
#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::collada {

/// Reads a COLLADA file into a scene whose lengths are in metres. Throws InputError.
protocol::Scene read(std::string_view text);

}  // namespace ssao::helper::collada
