// The FBX reader. It shares a helper process with the COLLADA reader, but does not use Assimp.
#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {

/// Reads an FBX file into a scene whose lengths are in metres. Throws InputError.
protocol::Scene read(std::string_view bytes);

}  // namespace ssao::helper::fbx
