// Converts MTL's Phong and PBR statements to the MaterialExtensions that the path tracer uses.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "scene/materials/material.h"

namespace ssao {

/// The numeric arguments of a material's statements, by lower-case keyword.
using MtlNumbers = std::map<std::string, std::vector<double>, std::less<>>;

/// Returns whether convertMtlExtensions() uses the numbers of the statement with this lower-case keyword.
bool isMtlExtensionKeyword(std::string_view keyword);

/// Returns the slot that a lower-case map keyword such as "map_pr" fills, or nothing for any other keyword.
std::optional<MaterialExtensions::TextureSlot> findMtlTextureSlot(std::string_view keyword,
                                                                  bool isFromBlender);

/// Converts a material's classic statements (Ns, Ks, illum and so on) and its PBR statements (Pr, Pm and so
/// on). `isFromBlender` selects the meanings that Blender's exporter gives to the classic ones.
MaterialExtensions convertMtlExtensions(
    const MtlNumbers& numbers, const Material& material,
    std::vector<std::pair<MaterialExtensions::TextureSlot, TextureMap>> maps, bool isFromBlender);

}  // namespace ssao
