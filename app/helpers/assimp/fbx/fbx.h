// The FBX reader of the Assimp helper.
#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {

/// Reads an FBX file into a scene whose lengths are in metres. Throws InputError.
protocol::Scene read(std::string_view bytes);

}  // namespace ssao::helper::fbx
