// Converts MTL's Phong and PBR statements to the parameters of a Material.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "scene/materials/material.h"

namespace ssao {

/// The numeric arguments of a material's statements, by lower-case keyword.
using MtlNumbers = std::map<std::string, std::vector<double>, std::less<>>;

/// Returns whether applyMtlSurface() uses the numbers of the statement with this lower-case keyword.
bool isMtlSurfaceKeyword(std::string_view keyword);

/// Returns the slot that a lower-case map keyword such as "map_pr" fills, or nothing for any other keyword.
std::optional<MapSlot> findMtlMapSlot(std::string_view keyword, bool isFromBlender);

bool isMtlNormalMap(std::string_view keyword, bool isFromBlender);

/// Sets a material's parameters from its classic statements (Ns, Ks, illum and so on) and its PBR statements
/// (Pr, Pm and so on). The material must already have its colour, opacity and maps. `isFromBlender` selects
/// the meanings that Blender's exporter gives to the classic statements.
void applyMtlSurface(const MtlNumbers& numbers, bool isFromBlender, Material& material);

}  // namespace ssao
