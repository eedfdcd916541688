#pragma once

#include <map>
#include <string>
#include <vector>

#include "scene/materials/material.h"

namespace ssao {

/// The numbers of a material's statements, by their keywords in lower case.
using MtlNumbers = std::map<std::string, std::vector<double>, std::less<>>;

/// Whether convertMtlLayers() has a use for a statement's numbers.
bool isLayerKeyword(std::string_view keyword);

/// The map that a keyword in lower case names, if it is one of the layers'.
std::optional<MaterialExtensions::TextureSlot> layerMapForKeyword(std::string_view keyword,
                                                                  bool isFromBlender);

/// What the classic keys and the PBR keys come to. Blender gives the classic ones meanings of its own.
MaterialExtensions convertMtlLayers(const MtlNumbers& numbers, const Material& material,
                                    std::vector<std::pair<MaterialExtensions::TextureSlot, TextureMap>> maps,
                                    bool isFromBlender);

}  // namespace ssao
